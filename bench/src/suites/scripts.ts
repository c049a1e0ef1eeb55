import path from 'node:path';
import { type Row, run, time, times } from '../measure.ts';
import { medianStarts, pnpm, type Start, turborepo, withPd, withPeer } from '../monorepo.ts';
import { BENCH, type Workspace } from '../workspace.ts';

const APP = `node ${path.join(BENCH, 'app.cjs')}`;

/** 40 packages of one workspace, whose starts are bound by the CPU. */
export async function scripts(workspace: Workspace, rounds: number): Promise<Row[]> {
  const names = Array.from({ length: 40 }, (_, index) => `app${index}`);
  const services = names.map((name) => [name, { cmd: 'npm run dev', cwd: `apps/${name}`, healthPath: '/health' }]);
  workspace.write('package.json', { name: 'bench', private: true, workspaces: ['apps/*'] });
  workspace.write('package-lock.json', { lockfileVersion: 3, packages: {} });
  for (const name of names) workspace.write(`apps/${name}/package.json`, {});
  workspace.write('.portdaddyrc', { services: Object.fromEntries(services) });
  const { ports } = JSON.parse((await run(workspace.pdCommand('plan --json'))).output);
  const apps = names.map((name) => ({ name, port: ports[name], healthPath: '/health' }));
  // The peers cannot give each package a port of its own.
  const scriptOf = (name: string) => `PORT=${ports[name]} ${APP}`;
  for (const name of names)
    workspace.write(`apps/${name}/package.json`, { name, version: '1.0.0', scripts: { dev: scriptOf(name) } });
  const shell = (cmdOf: (name: string) => string) =>
    workspace.command([
      '/bin/sh',
      '-c',
      `${names.map((name) => `(cd apps/${name}; ${cmdOf(name)}) &`).join(' ')} wait`,
    ]);

  const starts = await medianStarts(rounds, {
    bare: () =>
      withPeer(
        shell(() => 'exec npm run dev'),
        apps,
      ),
    first: async () => {
      await workspace.pd('stop');
      await workspace.pd('start');
      return withPd(workspace, apps);
    },
    pd: () => withPd(workspace, apps),
    byHand: () => withPeer(shell(scriptOf), apps),
    turborepo: () => withPeer(turborepo(workspace), apps),
    pnpm: () => withPeer(pnpm(workspace, ['apps/*']), apps),
  });
  const against = ({ ms, megabytes }: Start) =>
    `${time(ms)}; ${times(ms / starts.bare.ms)}; ${Math.round(megabytes)} MB`;
  return [
    { what: '40 services that are `npm run dev`, from a bare script', result: against(starts.bare) },
    {
      what: '`pd up -d --eager`',
      result: against(starts.pd),
      target: '≤ 0.60×',
      met: starts.pd.ms / starts.bare.ms <= 0.6,
    },
    { what: "The same, as a daemon's first start", result: against(starts.first) },
    { what: 'The bare script with npm taken out', result: against(starts.byHand) },
    { what: 'Turborepo', result: against(starts.turborepo) },
    { what: '`pnpm -r --parallel`', result: against(starts.pnpm) },
  ];
}
