import { randomUUID } from 'node:crypto';
import { errorCode, withOwnLimits } from '@port-daddy/system';
import type * as Wire from '../authority-wire.ts';
import type { DetachedRunRequest, DetachedRunResult } from '../run-wire.ts';
import type { StartEvent, StartResult, StatusReport, StopResult } from '../wire.ts';
import { Caller, pathPart } from './caller.ts';
import { acquire, lockRoute, runLocked } from './locks.ts';
import type * as Sdk from './options.ts';
import { followLines, lastLines, onStack } from './stack-calls.ts';
import { subscribe } from './subscription.ts';
import { waitFor } from './wait.ts';

type Options<Fields = unknown> = Fields & Sdk.CallOptions;

/** A client of this machine's daemon, which it starts when it needs one. It holds nothing open between calls. */
export class PortDaddy {
  private readonly caller: Caller;
  /** Set once the id is more than made up. Claims and locks are then tied to it. */
  private agent?: string;
  private id?: string;
  private registration?: Omit<Wire.AgentRequest, 'id'>;

  constructor(options: Sdk.PortDaddyOptions = {}) {
    this.caller = new Caller(options);
    this.agent = options.agentId ?? (this.caller.env.PORTDADDY_AGENT || undefined);
    this.id = this.agent;
  }

  /** Given, from PORTDADDY_AGENT, or else made up for this client. */
  get agentId(): string {
    this.id ??= `pid-${process.pid}-${randomUUID().slice(0, 6)}`;
    return this.id;
  }

  /** The identity's port: the one it has, or else a free one. */
  async claim(id: string, options: Options<Omit<Wire.ClaimRequest, 'id'>> = {}): Promise<Wire.ClaimResult> {
    return this.caller.call('POST', '/claim', {
      agent: this.agent,
      ...options,
      id,
      cwd: this.caller.folder(options.cwd),
    });
  }

  /** Takes an identity, a pattern such as `shop:*`, a port, or a selector. */
  async release(what: string | number | Wire.ClaimSelector, options: Options = {}): Promise<Wire.ReleaseResult> {
    const selector = typeof what === 'object' ? what : typeof what === 'number' ? { port: what } : { id: what };
    return this.once('DELETE', '/release', { ...options, ...selector });
  }

  async listServices(query: Options<Wire.ClaimQuery> = {}): Promise<Wire.ClaimList> {
    return this.caller.call('GET', '/services', { ...query });
  }

  /** Undefined when the identity has no claim. */
  async getService(id: string, options: Options = {}): Promise<Wire.Claim | undefined> {
    return this.caller.call<{ service: Wire.Claim }>('GET', `/services/${pathPart(id)}`, { ...options }).then(
      ({ service }) => service,
      (error) => (errorCode(error) === 'NOT_FOUND' ? undefined : Promise.reject(error)),
    );
  }

  /** Waits, by default for a minute, until an identity, a port or a URL of this machine is up. */
  waitForService(target: string | number, options: Options = {}): Promise<Sdk.Reached> {
    return waitFor(this.caller, target, options);
  }

  /** Ports that are neither claimed nor bound right now. Nothing keeps them so. */
  async freePorts(search: Options<Wire.PortSearch> = {}): Promise<number[]> {
    const request = { ...search, cwd: this.caller.folder(search.cwd) };
    return (await this.caller.call<{ ports: number[] }>('POST', '/ports/free', request)).ports;
  }

  /** The process that listens on a port, and the claim that holds it. */
  async who(port: number, options: Options<Pick<Wire.PortSearch, 'protocol' | 'host'>> = {}): Promise<Wire.PortReport> {
    return this.caller.call('GET', `/ports/${port}`, { ...options });
  }

  async history(query: Options<{ pattern?: string; port?: number; limit?: number }> = {}): Promise<Wire.PortUse[]> {
    return (await this.caller.call<{ history: Wire.PortUse[] }>('GET', '/ports/history', { ...query })).history;
  }

  /** Rejects with LockHeldError when it is held, also by this client, and `wait` does not outlast that. */
  lock(name: string, options: Sdk.LockOptions = {}): Promise<Wire.Lock> {
    return acquire(this.caller, name, { agent: this.agent, ...options, owner: options.owner ?? this.agentId });
  }

  async extendLock(name: string, options: Options<Wire.LockProof & { ttl?: Wire.Duration }> = {}): Promise<Wire.Lock> {
    return this.caller.call('PUT', lockRoute(name), { ...options, owner: options.owner ?? this.agentId });
  }

  async unlock(name: string, options: Options<Wire.LockProof & { force?: boolean }> = {}): Promise<Wire.UnlockResult> {
    return this.once('DELETE', lockRoute(name), { ...options, owner: options.owner ?? this.agentId });
  }

  async listLocks(options: Options = {}): Promise<Wire.Lock[]> {
    return (await this.caller.call<{ locks: Wire.Lock[] }>('GET', '/locks', { ...options })).locks;
  }

  /**
   * Waits for its turn, runs `work` while renewing the lock, and releases it, as does the death of this process.
   * Rejects with LockLostError when the lock did not last.
   */
  async withLock<Result>(
    name: string,
    work: (lock: Sdk.HeldLock) => Result | Promise<Result>,
    options: Sdk.LockOptions = {},
  ): Promise<Result> {
    return runLocked(
      this.caller,
      await this.lock(name, { pid: process.pid, ...options, wait: options.wait ?? true }),
      work,
    );
  }

  /** Stores a message, exactly once. `payload` is any JSON value but null. */
  async publish(
    channel: string,
    payload: unknown,
    options: Options<Omit<Wire.PublishRequest, 'payload'>> = {},
  ): Promise<Wire.Published> {
    return this.once('POST', `/msg/${pathPart(channel)}`, {
      ...options,
      sender: options.sender ?? this.agent,
      payload,
    });
  }

  /** Passes on each message once and in order, across restarts of the daemon, until it is closed. */
  subscribe<Payload = unknown>(
    channel: string,
    onMessage: Sdk.MessageHandler<Payload>,
    options: Sdk.SubscribeOptions = {},
  ): Sdk.Subscription {
    return subscribe(this.caller, channel, onMessage, options);
  }

  /** Stored messages, oldest first: those after an id, or else the latest. */
  async getMessages<Payload = unknown>(
    channel: string,
    query: Options<{ after?: number; limit?: number }> = {},
  ): Promise<Wire.Message<Payload>[]> {
    return (
      await this.caller.call<{ messages: Wire.Message<Payload>[] }>('GET', `/msg/${pathPart(channel)}`, { ...query })
    ).messages;
  }

  async listChannels(options: Options = {}): Promise<Wire.ChannelReport[]> {
    return (await this.caller.call<{ channels: Wire.ChannelReport[] }>('GET', '/channels', { ...options })).channels;
  }

  async clearChannel(channel: string, options: Options = {}): Promise<{ channel: string; cleared: number }> {
    return this.once('DELETE', `/msg/${pathPart(channel)}`, options);
  }

  async register({
    signal,
    timeout,
    ...fields
  }: Options<Omit<Wire.AgentRequest, 'id'>> = {}): Promise<Wire.AgentResult> {
    const agent = await this.caller.call<Wire.AgentResult>('POST', '/agents', {
      ...fields,
      id: this.agentId,
      signal,
      timeout,
    });
    this.agent = this.agentId;
    this.registration = fields;
    return agent;
  }

  async heartbeat(options: Options = {}): Promise<Wire.AgentResult> {
    return this.caller.call('POST', `/agents/${pathPart(this.agentId)}/heartbeat`, { ...options });
  }

  /** Beats now and at each interval. It does not keep the process alive, nor start a daemon that was stopped. */
  startHeartbeat(intervalMs = 60_000, onError: (error: unknown) => void = () => {}): Sdk.Heartbeat {
    const stopped = new AbortController();
    const { signal } = stopped;
    const beat = async () => {
      if (!this.caller.connection.mayHaveServices()) return;
      await this.heartbeat({ signal })
        .catch((error) => {
          if (errorCode(error) !== 'NOT_FOUND' || !this.registration) throw error;
          return this.register({ ...this.registration, signal });
        })
        .catch((error) => signal.aborted || onError(error));
    };
    const timer = setInterval(beat, intervalMs).unref();
    signal.addEventListener('abort', () => clearInterval(timer));
    void beat();
    return { stop: () => stopped.abort() };
  }

  /** Also releases the agent's locks and claims. */
  async unregister(options: Options = {}): Promise<Wire.UnregisterResult> {
    this.registration = undefined;
    return this.once('DELETE', `/agents/${pathPart(this.agentId)}`, options);
  }

  async listAgents(options: Options = {}): Promise<Wire.Agent[]> {
    return (await this.caller.call<{ agents: Wire.Agent[] }>('GET', '/agents', { ...options })).agents;
  }

  /** Only this answer holds the secret. */
  async addWebhook(
    url: string,
    options: Options<Omit<Wire.WebhookRequest, 'url'>> = {},
  ): Promise<Wire.Webhook & { secret: string }> {
    return this.once('POST', '/webhooks', { ...options, url });
  }

  async listWebhooks(options: Options = {}): Promise<Wire.Webhook[]> {
    return (await this.caller.call<{ webhooks: Wire.Webhook[] }>('GET', '/webhooks', { ...options })).webhooks;
  }

  async removeWebhook(id: string, options: Options = {}): Promise<{ id: string; removed: true }> {
    return this.once('DELETE', `/webhooks/${pathPart(id)}`, options);
  }

  /** Resolves once every service is healthy or has failed: see `ok`. They run on until `down`. */
  async up(
    options: Sdk.StackOptions & { eager?: boolean; lazy?: boolean; onEvent?: (event: StartEvent) => unknown } = {},
  ): Promise<StartResult> {
    const { eager, lazy, onEvent = () => {} } = options;
    return onStack(this.caller, { timeout: 0, ...options }, (client, selection, signal) =>
      client.up({ ...selection, eager, lazy }, onEvent, signal),
    );
  }

  /** Starts a supervised server that no config names, as `pd run -d` does, or finds it running. See `ok`. */
  async run(
    command: string[],
    { signal, timeout = 0, cwd, ...fields }: Options<Partial<Omit<DetachedRunRequest, 'command' | 'env'>>> = {},
  ): Promise<DetachedRunResult> {
    return onStack(this.caller, { signal, timeout, cwd }, ({ connection }, target, scope) =>
      connection.stream(
        '/run',
        () => withOwnLimits({ ...target, ...fields, command }),
        () => {},
        scope,
      ),
    );
  }

  async down(
    options: Sdk.StackOptions & { cascade?: boolean; all?: boolean; force?: boolean } = {},
  ): Promise<StopResult> {
    const { cascade, all, force } = options;
    return onStack(this.caller, { timeout: 0, ...options }, (client, selection) =>
      client.down({ ...selection, cascade, all, force }),
    );
  }

  /** Restarts the selected services, or with no selection all that run. */
  async restart(options: Sdk.StackOptions & { cascade?: boolean } = {}): Promise<StartResult> {
    const { cascade } = options;
    return onStack(this.caller, { timeout: 0, ...options }, (client, selection) =>
      client.restart({ ...selection, cascade }, () => {}),
    );
  }

  async status(options: Omit<Sdk.StackOptions, 'services' | 'tags'> & { all?: boolean } = {}): Promise<StatusReport> {
    return onStack(this.caller, options, (client, target) => client.status({ ...target, all: options.all }));
  }

  /** The last lines of the selected services, merged by time and without colours. */
  async logs(options: Sdk.LogOptions = {}): Promise<Sdk.LogLine[]> {
    return lastLines(this.caller, options);
  }

  /** Passes on each new line until the signal aborts. */
  followLogs(onLine: (line: Sdk.LogLine) => unknown, options: Sdk.StackOptions = {}): Promise<void> {
    return followLines(this.caller, onLine, options);
  }

  /** A call that must take effect once, however often a lost connection has it sent. */
  private once<Result>(method: string, route: string, fields: object): Promise<Result> {
    return this.caller.call(method, route, { ...fields, requestId: randomUUID() });
  }
}
