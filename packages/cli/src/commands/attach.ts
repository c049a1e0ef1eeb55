import type { StackClient, StackTarget, StartEvent } from '@port-daddy/client';
import { cleanLine, errorCode, PortDaddyError } from '@port-daddy/system';
import { attachTo } from '@port-daddy/tui';
import { connect, launchTargetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { confirm } from '../terminal/confirm.ts';
import { assertFullScreen } from '../terminal/full-screen.ts';
import { Interrupts } from '../terminal/interrupts.ts';
import { print } from '../terminal/output.ts';
import { wantsColour } from '../terminal/style.ts';

type ForService = StackTarget & { service: string };

/** Returns once it is being launched, since it may need an answer to become ready. */
async function restartOnTerminal(client: StackClient, { service, ...target }: ForService): Promise<void> {
  const launched = new AbortController();
  const onEvent = (event: StartEvent) =>
    event.type === 'service' && event.service === service && event.status === 'starting' && launched.abort();
  await client.restart({ ...target, services: [service], tty: true }, onEvent, launched.signal).catch((error) => {
    if (!launched.signal.aborted) throw error;
  });
}

async function ensureTerminal(client: StackClient, target: ForService, agreed = false): Promise<void> {
  const { service } = target;
  try {
    // Typing nothing fails for the same reasons as watching would.
    await client.send({ ...target, text: '', enter: false });
  } catch (error) {
    if (errorCode(error) !== 'NO_TTY') throw error;
    if (!agreed && !(await confirm(`${service} has no terminal. Restart it with one?`)))
      throw new PortDaddyError(`${service} was left as it is. To read its output: pd logs -f ${service}`, 'NO_TTY');
    await restartOnTerminal(client, target);
    print(`${service} keeps the terminal until it is stopped. To always give it one, set "tty": true in its config.`);
  }
}

export async function attach(service: string, options: ProjectOptions & { yes?: boolean }): Promise<void> {
  assertFullScreen('pd attach', `pd send ${service} TEXT and pd logs -f ${service}`);
  const [client, target] = [connect(), { ...launchTargetOf(options), service }];
  await ensureTerminal(client, target, options.yes);
  const colour = wantsColour(process.stdout);
  const { result, lines } = await attachTo({ client, target, colour, signal: new Interrupts().signal });
  if (!result) return print(`Detached. ${service} keeps running.`);
  const lastScreen = lines
    .map((line) => cleanLine(line, colour))
    .join('\n')
    .trimEnd();
  const ending = result.status === 'stopped' ? 'was stopped' : (result.detail ?? result.status);
  print(...(lastScreen ? [lastScreen, ''] : []), `${service} ${ending}.`);
  if (result.status === 'down' || result.status === 'blocked') process.exitCode = 1;
}
