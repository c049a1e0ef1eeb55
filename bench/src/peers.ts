import path from 'node:path';
import { run, timeUntil } from './measure.ts';
import { SERVICE, type Service } from './stack.ts';
import { BENCH, peer, type Workspace } from './workspace.ts';

const saysReady = (output: string) => output.includes('all ready');
const waitOn = (services: Service[]) => [
  peer('wait-on'),
  '--interval',
  '50',
  '--window',
  '50',
  ...services.map(({ port }) => `tcp:127.0.0.1:${port}`),
];

export function floor(workspace: Workspace, services: Service[], mode: 'waves' | 'eager'): Promise<number> {
  return timeUntil(
    workspace.command([process.execPath, path.join(BENCH, 'floor.cjs'), workspace.write('stack.json', services), mode]),
    saysReady,
  );
}

/** Run as npm would run it, but without npm's own start. */
export function wireit(workspace: Workspace, services: Service[]): Promise<number> {
  const scripts = {
    ...Object.fromEntries(
      services.map(({ name, cmd, needs, port }) => [
        name,
        {
          command: cmd,
          env: { PORT: `${port}` },
          dependencies: needs,
          service: { readyWhen: { lineMatches: 'listening' } },
        },
      ]),
    ),
    all: { command: 'echo all ready', dependencies: services.map(({ name }) => name) },
  };
  const manifest = workspace.write('package.json', {
    scripts: Object.fromEntries(Object.keys(scripts).map((name) => [name, 'wireit'])),
    wireit: scripts,
  });
  const env = {
    npm_package_json: manifest,
    npm_lifecycle_event: 'all',
    npm_config_user_agent: 'npm/11',
    WIREIT_PARALLEL: 'infinity',
    WIREIT_CACHE: 'none',
    WIREIT_LOGGER: 'simple',
  };
  return timeUntil(workspace.command([peer('wireit')], env), (output) => /^all ready$/m.test(output));
}

export function concurrently(workspace: Workspace, services: Service[]): Promise<number> {
  const commands = services.map(({ cmd, needs, port }) => {
    const gate = needs.length > 0 ? `${waitOn(services.filter(({ name }) => needs.includes(name))).join(' ')} && ` : '';
    return `${gate}PORT=${port} exec ${cmd}`;
  });
  return timeUntil(
    workspace.command([peer('concurrently'), ...commands]),
    (output) => output.split('listening').length > services.length,
  );
}

/** PM2's command line, with a private PM2 that makes no network calls. */
export class Pm2Peer {
  private readonly env: NodeJS.ProcessEnv;

  constructor(private readonly workspace: Workspace) {
    const offline = {
      PM2_DISABLE_VERSION_CHECK: 'true',
      PM2_NO_INTERACTION: 'true',
      PM2_AGENT_ONLINE: 'true',
      PM2_DISCRETE_MODE: 'true',
    };
    this.env = { ...offline, PM2_HOME: path.join(workspace.dir, 'pm2') };
    workspace.write('pm2/module_conf.json', { pm2: { sysmonit: 'false' } });
  }

  async pm2(...args: string[]): Promise<number> {
    return (await run(this.workspace.command([peer('pm2'), ...args], this.env))).ms;
  }

  async up(services: Service[]): Promise<number> {
    let ms = 0;
    for (const wave of [0, 1, 2]) {
      const members = services.filter((service) => service.wave === wave);
      // Without an interpreter, PM2 runs the very command that the others do, and not its own wrapper.
      const apps = members.map(({ name, delay, port }) => ({
        name,
        script: process.execPath,
        interpreter: 'none',
        args: [SERVICE, `${delay}`],
        env: { PORT: port },
      }));
      ms += await this.pm2('start', this.workspace.write(`wave${wave}.json`, { apps }));
      ms += (await run(this.workspace.command(waitOn(members)))).ms;
    }
    return ms;
  }
}
