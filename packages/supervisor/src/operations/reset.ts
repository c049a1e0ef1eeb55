import fs from 'node:fs';
import path from 'node:path';
import type { ResetReport, StackSelection } from '@port-daddy/client';
import { removePresetData } from '@port-daddy/presets';
import { PortDaddyError } from '@port-daddy/system';
import { namesIn, type StackView } from '../stack/directory.ts';

/** Lists the data of a stack's presets, and with `confirm` removes it. */
export function resetData(view: StackView, request: StackSelection & { confirm?: boolean }): Promise<ResetReport> {
  const { stack } = view;
  const names = namesIn(view, request);
  return stack.exclusive(async () => {
    const parent = path.dirname(stack.dataDirOf('any'));
    const stored = (fs.existsSync(parent) ? fs.readdirSync(parent) : []).filter(
      (name) => names?.includes(name) ?? true,
    );
    const data = stored.map((service) => ({ service, dir: stack.dataDirOf(service) }));
    const running = stack
      .named(stored)
      .filter(({ instance, atRest }) => instance || !atRest)
      .map(({ name }) => name);
    if (running.length > 0) {
      const message = `Data is in use by ${running.join(', ')}. Stop that first: pd down ${running.join(' ')} --cascade`;
      throw new PortDaddyError(message, 'SERVICE_RUNNING', 409);
    }
    if (request.confirm) for (const { dir } of data) await removePresetData(dir, { env: request.env ?? {} });
    return { data, removed: request.confirm === true };
  });
}
