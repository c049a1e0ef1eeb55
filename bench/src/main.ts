// Usage: npm run bench [-- SUITE...]
import os from 'node:os';
import type { Row } from './measure.ts';
import { cold, commands } from './suites/commands.ts';
import { health } from './suites/health.ts';
import { idle } from './suites/idle.ts';
import { lazy } from './suites/lazy.ts';
import { logs } from './suites/logs.ts';
import { paymentco } from './suites/paymentco.ts';
import { proxy } from './suites/proxy.ts';
import { scale } from './suites/scale.ts';
import { scan } from './suites/scan.ts';
import { scripts } from './suites/scripts.ts';
import { setUp } from './suites/set-up.ts';
import { startup } from './suites/startup.ts';
import { ui } from './suites/ui.ts';
import { Workspace } from './workspace.ts';

type Suite = (workspace: Workspace, rounds: number) => Promise<Row[]>;

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3);
const SUITES: Record<string, Suite> = {
  startup,
  health,
  scripts,
  paymentco,
  'set-up': setUp,
  proxy,
  lazy,
  cold,
  commands,
  scale,
  logs,
  idle,
  scan,
  ui,
};

const chosen = process.argv.slice(2);
if (chosen.some((name) => !Object.hasOwn(SUITES, name))) {
  console.error(`The suites are ${Object.keys(SUITES).join(', ')}.`);
  process.exit(2);
}

console.log(
  `${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, ${os.type()}, Node ${process.versions.node}\n`,
);
console.log('| What | Median | Target | Met |\n| --- | --- | --- | --- |');
for (const [name, suite] of Object.entries(SUITES)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  const workspace = new Workspace();
  const rows = await suite(workspace, ROUNDS).finally(() => workspace.dispose());
  for (const { what, result, target = '', met } of rows)
    console.log(`| ${what} | ${result} | ${target} | ${met === undefined ? '' : met ? 'yes' : '**no**'} |`);
}
