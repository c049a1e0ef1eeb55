import fs from 'node:fs';
import type { HttpsReport, ProxyReport } from '@port-daddy/client';
import { NameProxy } from '@port-daddy/proxy';
import type { Registry } from '@port-daddy/registry';
import type { Supervisor } from '@port-daddy/supervisor';
import { type Home, Mutex, resolveProxyPort } from '@port-daddy/system';
import { LoopbackListener } from './listeners.ts';

const HTTPS_SETTING = 'https';

/** Runs the proxy, and tells the supervisor where its names are served. */
export class NameService {
  private readonly proxy: NameProxy;
  private readonly listener?: LoopbackListener;
  private readonly changes = new Mutex();
  private https: boolean;

  constructor(
    private readonly home: Home,
    private readonly registry: Registry,
    private readonly supervisor: Supervisor,
  ) {
    const port = resolveProxyPort();
    this.proxy = new NameProxy(supervisor.routes, home);
    this.listener = port === 'off' ? undefined : new LoopbackListener(() => this.proxy.createServer(), port);
    this.https = registry.setting<boolean>(HTTPS_SETTING) === true;
    this.proxy.setHttps(this.https);
  }

  /** Takes the port if it has become free. */
  async refresh(): Promise<ProxyReport> {
    await this.listener?.listen();
    const { https } = this;
    const { port = null, error = null } = this.listener ?? {};
    this.supervisor.sites.origin = port === null || error ? undefined : { scheme: https ? 'https' : 'http', port };
    return { port, error, https };
  }

  /** Without `on`, it only reports. The choice is kept in the home. */
  chooseHttps(on: boolean | undefined): Promise<HttpsReport> {
    return this.changes.run(async () => {
      if (on) await this.proxy.prepareHttps();
      if (on !== undefined) {
        this.registry.saveSetting(HTTPS_SETTING, on);
        this.https = on;
        this.proxy.setHttps(on);
      }
      const { certificate } = this.home;
      return { ...(await this.refresh()), certificate: fs.existsSync(certificate) ? certificate : null };
    });
  }
}
