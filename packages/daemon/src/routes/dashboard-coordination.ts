import type { Authority } from '@port-daddy/authority';
import type { CoordinationEvent, Excerpt } from '@port-daddy/client';
import { pushChanges } from '@port-daddy/system';

const MOST_ROWS = 200;
const MOST_MESSAGES = 20;
const LONGEST_PAYLOAD = 500;

function excerpt<Row, Shown>(rows: Row[], show: (row: Row) => Shown): Excerpt<Shown> {
  return { total: rows.length, rows: rows.slice(0, MOST_ROWS).map(show) };
}

function latestMessages({ messages }: Authority, channel: string): CoordinationEvent['messages'] {
  return messages.read(channel, undefined, MOST_MESSAGES).map(({ id, sender, createdAt, payload }) => {
    const text = typeof payload === 'string' ? payload : JSON.stringify(payload);
    return { id, sender, createdAt, text: text.length > LONGEST_PAYLOAD ? `${text.slice(0, LONGEST_PAYLOAD)}…` : text };
  });
}

function snapshot(authority: Authority, asked: string | undefined): CoordinationEvent {
  // The stacks' own claims have the overview, and would bury the rest.
  const claims = authority.claims
    .list({})
    .sort((a, b) => Number(b.status === 'claimed') - Number(a.status === 'claimed'));
  const channels = authority.messages.channels().sort((a, b) => b.lastMessageAt - a.lastMessageAt);
  const shown = excerpt(channels, (report) => report);
  const channel = (channels.find((report) => report.channel === asked) ?? channels[0])?.channel ?? null;
  return {
    type: 'coordination',
    claims: excerpt(claims, ({ metadata: _metadata, ...claim }) => claim),
    locks: excerpt(authority.locks.list(), ({ token: _token, ...lock }) => lock),
    agents: excerpt(authority.agents.list(), ({ metadata: _metadata, ...agent }) => agent),
    // By name, so that a busy channel does not move under the pointer.
    channels: { ...shown, rows: shown.rows.sort((a, b) => a.channel.localeCompare(b.channel)) },
    channel,
    messages: channel === null ? [] : latestMessages(authority, channel),
  };
}

/** Sends claims, locks, agents and channels whenever they change, with the latest messages of one channel. */
export async function watchCoordination(
  authority: Authority,
  channel: string | undefined,
  emit: (event: CoordinationEvent) => Promise<void>,
  signal: AbortSignal,
): Promise<never> {
  return pushChanges(
    { subscribe: (listener) => authority.events.subscribe(listener), look: () => snapshot(authority, channel) },
    emit,
    signal,
  );
}
