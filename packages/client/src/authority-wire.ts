// What travels between the daemon and its clients for claims, locks, messages, agents and webhooks. Fields may be
// added, but never renamed or removed. Times are milliseconds since the epoch.
import type { ServiceStatus } from './wire.ts';

/** Milliseconds, or text such as `90s` or `1h30m`. */
export type Duration = number | string;

export interface PortSearch {
  /** `[3100, 3199]` or `"3100-3199"`. Default: the `portRange` of the config in `cwd`, else 3100-9999. */
  range?: [number, number] | string;
  /** All of them or none. */
  count?: number;
  /** Makes the ports one unbroken block. */
  contiguous?: boolean;
  protocol?: 'tcp' | 'udp';
  /** The address of this machine on which the port must be free. Default: all of them. */
  host?: string;
  /** Absolute. */
  cwd?: string;
}

export interface ClaimRequest extends PortSearch {
  /** `project[:stack[:context]]` */
  id: string;
  /** Preferred. When it is taken, another is given, with a warning. */
  port?: number;
  /** Each later claim of the identity starts this span anew. */
  expires?: Duration;
  /** The claim ends when this process does. */
  pid?: number;
  /** The daemon keeps the port bound until the identity is claimed without `hold`. */
  hold?: boolean;
  /** The claim ends when this agent falls silent or unregisters. */
  agent?: string;
  tags?: string[];
  metadata?: Record<string, unknown>;
}

export interface Claim {
  id: string;
  /** The first of `ports`. */
  port: number;
  ports: number[];
  protocol: 'tcp' | 'udp';
  host: string | null;
  /** The service's status when a stack uses the claim, otherwise `claimed`. */
  status: ServiceStatus | 'claimed';
  held: boolean;
  pid: number | null;
  agent: string | null;
  tags: string[];
  metadata: Record<string, unknown> | null;
  createdAt: number;
  expiresAt: number | null;
}

export interface ClaimResult extends Claim {
  existing: boolean;
  warnings: string[];
}

/** A claim must match every field that is given. */
export interface ClaimSelector {
  /** An identity, or a pattern with `*`. */
  id?: string;
  port?: number;
  tag?: string;
  agent?: string;
}

export interface ClaimQuery extends Omit<ClaimSelector, 'id'> {
  pattern?: string;
  status?: Claim['status'];
}

export interface ClaimList {
  services: Claim[];
  count: number;
}

export interface ReleaseResult {
  /** How many claims ended. */
  released: number;
  ids: string[];
  /** Those that matched, but that a running stack or `pd run` uses. */
  refused: string[];
}

export interface PortUse {
  id: string;
  port: number;
  pid: number | null;
  agent: string | null;
  claimedAt: number;
  /** Null while the claim lasts. */
  releasedAt: number | null;
  reason: string | null;
}

export interface PortReport {
  port: number;
  /** Neither claimed nor bound. */
  free: boolean;
  bound: boolean;
  /** Null also when it is another user's, and for UDP. */
  process: { pid: number; name: string; folder: string | null } | null;
  claim: Claim | null;
}

export interface PortServerReport {
  /** For PORTSERVER_ADDRESS. Null while the port server is off. */
  address: string | null;
  range: [number, number] | null;
}

export interface LockRequest {
  owner?: string;
  /** Default: five minutes. */
  ttl?: Duration;
  /** How long to queue for it. Default: not at all. */
  wait?: Duration;
  /** The lock is released when this process dies. */
  pid?: number;
  /** The lock is released when this agent falls silent, as it is when the owner is that agent. */
  agent?: string;
}

export interface Lock {
  name: string;
  owner: string;
  /** Higher than that of every earlier acquisition. */
  token: number;
  acquiredAt: number;
  expiresAt: number;
  pid: number | null;
  agent: string | null;
  /** How many are queued for it. */
  waiting: number;
}

/** The token decides when there is one, otherwise the owner. */
export interface LockProof {
  owner?: string;
  token?: number;
}

export interface UnlockResult {
  name: string;
  /** False when nobody held it. */
  released: boolean;
}

export interface Message<Payload = unknown> {
  /** Counts up from 1 in each channel. */
  id: number;
  channel: string;
  payload: Payload;
  sender: string | null;
  createdAt: number;
  expiresAt: number | null;
}

export interface MessageList {
  messages: Message[];
  count: number;
}

export interface PublishRequest {
  payload: unknown;
  sender?: string;
  expires?: Duration;
}

export interface Published {
  id: number;
  channel: string;
}

export interface ChannelReport {
  channel: string;
  count: number;
  lastId: number;
  lastMessageAt: number;
}

export interface AgentRequest {
  id: string;
  name?: string;
  type?: string;
  metadata?: Record<string, unknown>;
  /** How long it may go without a heartbeat. Default: three minutes. */
  ttl?: Duration;
}

export interface Agent {
  id: string;
  name: string | null;
  type: string | null;
  metadata: Record<string, unknown> | null;
  status: 'active' | 'silent';
  ttl: number;
  registeredAt: number;
  lastHeartbeatAt: number;
}

export interface AgentResult extends Agent {
  agentId: string;
  /** It had fallen silent, and so has lost its locks and claims. */
  wasSilent: boolean;
}

export interface UnregisterResult {
  agentId: string;
  unregistered: boolean;
  /** What was released with it. */
  locks: string[];
  claims: string[];
}

export interface WebhookRequest {
  url: string;
  /** Event types, or families such as `lock.*`. Default: every service, claim, lock and agent event. */
  events?: string[];
  /** Default: a random one. */
  secret?: string;
}

export interface Webhook {
  id: string;
  /** With any credentials hidden. */
  url: string;
  events: string[];
  createdAt: number;
  pending: number;
  delivered: number;
  /** Events that were given up on. */
  failed: number;
  lastError: string | null;
}

export type EventBody =
  | {
      type: `service.${ServiceStatus}`;
      data: { id: string; project: string; service: string; status: ServiceStatus; port: number | null };
    }
  | { type: 'claim.created'; data: Claim }
  | { type: 'claim.released'; data: Claim & { reason: string } }
  | { type: 'lock.acquired'; data: Lock }
  | { type: 'lock.released'; data: Lock & { reason: string } }
  | { type: 'agent.registered' | 'agent.silent' | 'agent.unregistered'; data: Agent }
  | { type: 'channel.published'; data: Published }
  | { type: 'channel.cleared'; data: { channel: string } };

export type DaemonEvent = EventBody & { id: string; at: number };
