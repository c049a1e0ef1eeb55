import type { Claim, PortReport, PortUse } from '@port-daddy/client';
import { ago, fromNow, listing } from './listing.ts';

export function portList({ ports, port, protocol }: Claim): string {
  const isBlock = ports.length > 1 && ports.every((each, offset) => each === port + offset);
  return `${isBlock ? `${port}-${ports.at(-1)}` : ports.join(', ')}${protocol === 'udp' ? ' (UDP)' : ''}`;
}

export function claimNotes({ held, host, expiresAt, pid, agent, tags }: Claim): string {
  const notes = [
    held && 'held',
    host && `on ${host}`,
    expiresAt && `expires ${fromNow(expiresAt)}`,
    pid && `pid ${pid}`,
    agent && `agent ${agent}`,
    tags.length > 0 && `tags: ${tags.join(', ')}`,
  ];
  return notes.filter(Boolean).join('; ');
}

export function claimTable(claims: Claim[], whenEmpty: string): string {
  const rows = claims.map((claim) => [
    claim.id,
    portList(claim),
    claim.status,
    ago(claim.createdAt),
    claimNotes(claim),
  ]);
  return listing(['Identity', 'Port', 'Status', 'Claimed', ''], rows, whenEmpty);
}

/** `2026-01-31 14:00:05`, in local time. */
function clock(time: number): string {
  return new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}

export function historyTable(uses: PortUse[]): string {
  const rows = uses.map(({ port, id, claimedAt, releasedAt, reason, pid, agent }) => [
    ...[port, id, clock(claimedAt), releasedAt === null ? 'now' : clock(releasedAt)],
    [reason, pid && `pid ${pid}`, agent && `agent ${agent}`].filter(Boolean).join('; '),
  ]);
  return listing(['Port', 'Identity', 'From', 'Until', ''], rows, 'No such claim is on record.');
}

export function describeProcess({ name, pid, folder }: NonNullable<PortReport['process']>): string {
  return `${name} (pid ${pid}${folder ? `, in ${folder}` : ''})`;
}

export function portLines({ port, free, bound, process, claim }: PortReport): string[] {
  if (free) return [`Port ${port} is free.`];
  const user = claim?.held
    ? 'the daemon, which holds it'
    : process
      ? describeProcess(process)
      : 'a process that cannot be named';
  const notes = claim && [claim.status !== 'claimed' && claim.status, claimNotes(claim)].filter(Boolean).join('; ');
  return [
    bound ? `Port ${port} is in use by ${user}.` : `Nothing listens on port ${port}.`,
    claim ? `It is claimed by ${claim.id}${notes ? ` (${notes})` : ''}.` : 'It is not claimed.',
  ];
}
