import fs from 'node:fs';
import path from 'node:path';
import { type Row, run, time } from '../measure.ts';
import { type App, medianStarts, pnpm, type Start, turborepo, withPd, withPeer } from '../monorepo.ts';
import { BENCH, Workspace } from '../workspace.ts';

interface Definition {
  use?: string;
  cwd: string;
  needs?: string[];
  healthPath?: string;
}

const json = async (workspace: Workspace, args: string) => JSON.parse((await run(workspace.pdCommand(args))).output);

export async function installPaymentco(workspace: Workspace): Promise<void> {
  const filter = (file: string) => path.basename(file) !== 'node_modules';
  fs.cpSync(path.join(BENCH, '../examples/paymentco'), workspace.dir, { recursive: true, filter });
  // The caller's own variables and settings lead to the registry.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_config_\w*prefix$/.test(name)));
  const args = ['npm', 'ci', '--ignore-scripts', '--prefer-offline', '--no-audit'];
  await run({ args, cwd: workspace.dir, env: { ...env, PATH: workspace.env.PATH } });
}

/** Leaves the example's apps in `workspace`, and has `servers` run its PostgreSQL, Redis and NATS for all contenders. */
async function prepare(workspace: Workspace, servers: Workspace): Promise<App[]> {
  await installPaymentco(workspace);
  const read = (file: string) => JSON.parse(fs.readFileSync(path.join(workspace.dir, file), 'utf8'));
  const config = read('.portdaddyrc');
  const all = Object.entries<Definition>(config.services);
  const [presets, own] = [all.filter(([, { use }]) => use), all.filter(([, { use }]) => !use)];

  servers.write('.portdaddyrc', { project: 'servers', env: config.env, services: Object.fromEntries(presets) });
  await servers.pd('up -d');
  const { DATABASE_URL, REDIS_URL, NATS_URL } = await json(servers, 'env --json');
  Object.assign(workspace.env, { DATABASE_URL, REDIS_URL, NATS_URL });
  const isApp = (name: string) => !config.services[name].use;
  const services = own.map(([name, service]) => [name, { ...service, needs: service.needs?.filter(isApp) }]);
  workspace.write('.portdaddyrc', { project: 'apps', services: Object.fromEntries(services) });

  // The peers cannot give each package a port of its own, so the scripts carry them.
  const { ports } = await json(workspace, 'plan --json');
  const urlOf = (name: string) => `http://localhost:${ports[name]}`;
  const urls = { AUTH_URL: urlOf('auth'), API_URL: urlOf('api'), SEARCH_URL: urlOf('search') };
  Object.assign(workspace.env, urls, { PORT_search: `${ports.search}` });
  for (const [name, { cwd }] of own.filter(([name]) => ports[name])) {
    const manifest = read(`${cwd}/package.json`);
    manifest.scripts.dev = `PORT=${ports[name]} ${manifest.scripts.dev}`;
    workspace.write(`${cwd}/package.json`, manifest);
  }
  return own.map(([name, { healthPath }]) => ({ name, healthPath, port: ports[name] }));
}

export async function paymentco(workspace: Workspace, rounds: number): Promise<Row[]> {
  const servers = new Workspace();
  // As root, PostgreSQL runs as a user of its own, who must reach its data.
  fs.chmodSync(servers.base, 0o755);
  try {
    const apps = await prepare(workspace, servers);
    await workspace.pd('start');
    // The first start makes the tables and Vite's cache.
    await withPd(workspace, apps);
    const { pd, ...peers } = await medianStarts(rounds, {
      pd: () => withPd(workspace, apps),
      Turborepo: () => withPeer(turborepo(workspace), apps),
      pnpm: () => withPeer(pnpm(workspace, ['services/*']), apps),
    });
    const row = (what: string, figure: keyof Start, show: (value: number) => string): Row => ({
      what,
      result: [
        show(pd[figure]),
        ...Object.entries(peers).map(([name, start]) => `${name} ${show(start[figure])}`),
      ].join('; '),
      target: 'ahead of both',
      met: Object.values(peers).every((start) => pd[figure] < start[figure]),
    });
    return [
      row(`PaymentCo's ${apps.length} apps, until all answer`, 'ms', time),
      row('Their memory, with whatever runs them', 'megabytes', (value) => `${Math.round(value)} MB`),
    ];
  } finally {
    await servers.dispose();
  }
}
