import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { type Invocation, run } from './measure.ts';

export const BENCH = fileURLToPath(new URL('..', import.meta.url));
export const peer = (name: string) => path.join(BENCH, 'node_modules/.bin', name);

/** For a peer that needs it. */
export const NODE_24 = path.join(BENCH, `node_modules/node-linux-${process.arch}/bin/node`);
/** Without what npm has put in front, where `node` is `NODE_24`. */
const PATH = process.env.PATH?.split(':')
  .filter((folder) => !folder.includes('/node_modules/'))
  .join(':');

/** A project folder and a home for one group of measurements. */
export class Workspace {
  readonly base = fs.mkdtempSync('/tmp/pd-bench-');
  readonly dir = path.join(this.base, 'bench');
  readonly home = path.join(this.base, 'home');
  readonly env: NodeJS.ProcessEnv = {
    PATH,
    HOME: this.base,
    PORTDADDY_HOME: this.home,
    PORTDADDY_PORT: '0',
    PORTDADDY_PROXY_PORT: '0',
    PORTDADDY_RUNTIME: 'native',
    npm_config_update_notifier: 'false',
  };

  constructor() {
    fs.mkdirSync(this.dir);
  }

  write(file: string, content: unknown): string {
    const target = path.join(this.dir, file);
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.writeFileSync(target, typeof content === 'string' ? content : JSON.stringify(content));
    return target;
  }

  command(args: string[], env: NodeJS.ProcessEnv = {}): Invocation {
    return { args, cwd: this.dir, env: { ...this.env, ...env } };
  }

  pdCommand(args: string): Invocation {
    return this.command([process.execPath, path.join(BENCH, '../dist/pd.js'), ...args.split(' ')]);
  }

  /** Runs `pd`, and gives its time. */
  async pd(args: string): Promise<number> {
    return (await run(this.pdCommand(args))).ms;
  }

  /** In the same environment as `pd`, since variables such as NODE_EXTRA_CA_CERTS slow Node's start. */
  bareNode = async () => (await run(this.command([process.execPath, '-e', '0']))).ms;

  pidOf(name: 'daemon' | 'pm2'): number {
    return Number(fs.readFileSync(path.join(this.home, name === 'daemon' ? 'daemon.pid' : 'pm2/pm2.pid'), 'utf8'));
  }

  /** Kills the services that a peer left running, which would pass the next contender's checks. */
  async endLeftovers(script: string): Promise<void> {
    const killIfOurs = (pid: string) => {
      try {
        const [environment, args] = ['environ', 'cmdline'].map((file) =>
          fs.readFileSync(`/proc/${pid}/${file}`, 'utf8').split('\0'),
        );
        return (
          environment?.includes(`HOME=${this.base}`) && args?.includes(script) && process.kill(Number(pid), 'SIGKILL')
        );
      } catch {
        return false;
      }
    };
    while (fs.readdirSync('/proc').filter(killIfOurs).length > 0) await sleep(100);
  }

  async dispose(): Promise<void> {
    await this.pd('stop');
    fs.rmSync(this.base, { recursive: true, force: true });
  }
}

/** From /proc, so these measurements need Linux. */
export function usageOf(pid: number): { cpuMs: number; megabytes: number } {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)?.split(' ') ?? [];
  const kilobytes = fs.readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmRSS:\s+(\d+)/)?.[1] ?? 0;
  return { cpuMs: (Number(fields[11]) + Number(fields[12])) * 10, megabytes: Number(kilobytes) / 1024 };
}
