import { claimForRun } from '@port-daddy/authority';
import type * as Wire from '@port-daddy/client';
import { isVariableName } from '@port-daddy/system';
import { type Rule, readBody } from '../body.ts';
import type { App, Daemon } from '../context.ts';
import { streamEvents } from '../event-stream.ts';
import { fields } from '../fields.ts';

const { absolutePath, flag, labels, pid, port, span, text, textMap, texts } = fields;
const command: Rule = [
  'a program and its arguments, as a list of text',
  (value) => texts[1](value) && Boolean((value as string[])[0]?.trim()),
];
const envName: Rule = ['the name of a variable', (value) => typeof value === 'string' && isVariableName(value)];
const variables: Rule = [
  'an object of text, keyed by variable names',
  (value) => textMap[1](value) && Object.keys(value as object).every(isVariableName),
];
const healthPath: Rule = ['a path that starts with /', (value) => typeof value === 'string' && /^\/\S*$/.test(value)];
const run = {
  cwd: absolutePath,
  env: textMap,
  name: text,
  command,
  variables,
  envName,
  port,
  addFlag: flag,
  tags: labels,
};

export function addRunRoutes(app: App, { supervisor, authority }: Daemon): void {
  app.post('/run', async (context) => {
    const terms = { ...run, healthPath, watch: labels, idleTimeout: span };
    const request = await readBody<Wire.DetachedRunRequest>(context, terms, ['cwd', 'command']);
    return streamEvents<Wire.StartEvent>(context, (emit) => supervisor.adHoc.start(request, emit));
  });

  app.post('/run/claim', async (context) => {
    const request = await readBody<Wire.RunRequest & { pid: number }>(context, { ...run, pid }, [
      'cwd',
      'command',
      'pid',
    ]);
    return context.json(await claimForRun(request, authority.claims, supervisor));
  });

  app.post('/run/release', async (context) => {
    const request = await readBody<{ id: string; pid: number }>(context, { id: text, pid }, ['id', 'pid']);
    authority.claims.endRun(request.id, request.pid);
    return context.json({ id: request.id });
  });
}
