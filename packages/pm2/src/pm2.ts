import path from 'node:path';
import { isAlive, PortDaddyError, type ProcessId, sleep } from '@port-daddy/system';
import { killPm2, pm2LogFile, runningPm2, spawnPm2 } from './daemon-process.ts';
import { linkToPm2, type Pm2App, type Pm2Link } from './rpc.ts';

/** `lost`: PM2 itself died. */
export type AppEnd = 'exited' | 'lost';

interface Tracked {
  id?: number;
  ended: Promise<AppEnd>;
  end(how: AppEnd): void;
}

const CONNECT_ATTEMPTS = 1500;

/** The private PM2 that owns every service's process. Apps are known by the token of their run. */
export class Pm2 {
  private link?: Promise<Pm2Link>;
  private process?: ProcessId;
  private lost?: ProcessId;
  private readonly apps = new Map<string, Tracked>();

  constructor(private readonly home: string) {}

  /** Takes over a PM2 that an earlier daemon left, and tells whether there was one. */
  async adopt(): Promise<boolean> {
    const earlier = await runningPm2(this.home);
    if (!earlier) return false;
    try {
      const apps = await (await this.connect()).call<{ pm2_env: Pm2App }[]>('getMonitorData', {});
      for (const { pm2_env: app } of apps) {
        const tracked = this.track(app.pd_run ?? '');
        tracked.id = app.pm_id;
        if (app.status === 'stopped' || app.status === 'errored') tracked.end('exited');
      }
    } catch (error) {
      console.error('The earlier PM2 cannot be adopted:', error);
      await this.shutDown();
    }
    return this.process?.start === earlier.start && this.process.pid === earlier.pid;
  }

  async start(): Promise<void> {
    await this.connect();
  }

  tokens(): string[] {
    return [...this.apps.keys()];
  }

  /** Undefined for a run that this PM2 never had. */
  endOf(token: string): Promise<AppEnd> | undefined {
    return this.apps.get(token)?.ended;
  }

  /** Runs a shell script in a session of its own, and returns its pid. */
  async launch(name: string, token: string, script: string): Promise<number> {
    const link = await this.connect();
    const tracked = this.track(token);
    const [app] = await link.call<{ pm2_env: Pm2App; process: { pid?: number } }[]>('prepare', {
      name,
      pd_run: token,
      pm_exec_path: '/bin/sh',
      args: [script],
      exec_interpreter: 'none',
      exec_mode: 'fork_mode',
      pm_cwd: '/',
      env: { PATH: '/usr/bin:/bin' },
      // Output, restarts and stopping are ours: PM2's own lose last lines, loop for ever and miss children.
      pm_out_log_path: '/dev/null',
      pm_err_log_path: '/dev/null',
      pm_pid_path: path.join(this.home, 'pids', `${token}.pid`),
      autostart: true,
      autorestart: false,
      treekill: false,
      kill_retry_time: 10,
      vizion: false,
    });
    tracked.id = app?.pm2_env.pm_id;
    if (!app?.process.pid) throw new Error(`PM2 could not create a process. See ${pm2LogFile(this.home)}`);
    return app.process.pid;
  }

  /** Drops an app whose process has gone. */
  async forget(token: string): Promise<void> {
    const id = this.apps.get(token)?.id;
    this.apps.delete(token);
    if (id === undefined) return;
    // A PM2 that fails here is dead, and has forgotten everything.
    await this.link?.then((link) => link.call('deleteProcessId', id)).catch(() => {});
  }

  async shutDown(): Promise<void> {
    await this.link?.then((link) => link.close()).catch(() => {});
    const pm2 = this.process ?? (await runningPm2(this.home));
    this.lose();
    if (pm2) await killPm2(this.home, pm2);
  }

  private track(token: string): Tracked {
    let tracked = this.apps.get(token);
    if (!tracked) {
      let end: Tracked['end'] = () => {};
      const ended = new Promise<AppEnd>((resolve) => {
        end = resolve;
      });
      tracked = { ended, end };
      this.apps.set(token, tracked);
    }
    return tracked;
  }

  private lose(): void {
    for (const app of this.apps.values()) app.end('lost');
    this.apps.clear();
    this.link = undefined;
    this.process = undefined;
  }

  private connect(): Promise<Pm2Link> {
    this.link ??= this.open().catch((error) => {
      this.link = undefined;
      throw error;
    });
    return this.link;
  }

  private async open(): Promise<Pm2Link> {
    // A dying PM2 drops its connections before it stops accepting new ones.
    if (this.lost) await killPm2(this.home, this.lost);
    this.lost = undefined;
    const link = (await this.reach(await runningPm2(this.home))) ?? (await this.reach(await spawnPm2(this.home)));
    if (!link) throw new PortDaddyError(`PM2 did not start. See ${pm2LogFile(this.home)}`, 'PM2_FAILED');
    return link;
  }

  /** Waits for a PM2 to listen, and ends one that never does. */
  private async reach(pm2: ProcessId | undefined): Promise<Pm2Link | undefined> {
    if (!pm2) return undefined;
    for (let attempt = 0; attempt < CONNECT_ATTEMPTS && (await isAlive(pm2)); attempt++) {
      const link = await linkToPm2(this.home, {
        onExit: (app) => this.track(app.pd_run ?? '').end('exited'),
        onLost: () => {
          this.lost = pm2;
          this.lose();
        },
      });
      if (link) {
        this.process = pm2;
        return link;
      }
      await sleep(10);
    }
    await killPm2(this.home, pm2);
    return undefined;
  }
}
