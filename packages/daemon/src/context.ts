import type { HttpBindings } from '@hono/node-server';
import type { Authority } from '@port-daddy/authority';
import type { DaemonReport, StopEvent, StopResult } from '@port-daddy/client';
import type { Supervisor } from '@port-daddy/supervisor';
import type { Context, Hono } from 'hono';
import type { NameService } from './names.ts';

/** What routes can reach. */
export interface Daemon {
  supervisor: Supervisor;
  authority: Authority;
  names: NameService;
  token: string;
  report(): Promise<DaemonReport>;
  stopEverything(emit: (event: StopEvent) => void): Promise<StopResult>;
  exit(): never;
}

export interface AppEnv {
  Bindings: HttpBindings & { overSocket: boolean };
  Variables: {
    /** It came over the socket or with the token. */
    trusted: boolean;
  };
}

export type App = Hono<AppEnv>;
export type RequestContext = Context<AppEnv>;
