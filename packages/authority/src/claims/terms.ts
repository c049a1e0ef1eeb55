import type { ClaimRequest } from '@port-daddy/client';
import type { ClaimRecord } from '@port-daddy/registry';
import { count, PortDaddyError, type ProcessId, toMilliseconds } from '@port-daddy/system';
import { parseRange } from './range.ts';

/** A claim after one more request for it. What the request leaves out stays as it was, apart from the hold. */
export function withTerms(
  claim: ClaimRecord,
  request: ClaimRequest,
  process: ProcessId | undefined,
  run?: ProcessId,
): ClaimRecord {
  const earlier = claim.terms;
  const ttl = request.expires === undefined ? earlier?.ttl : toMilliseconds(request.expires);
  return {
    ...claim,
    process: process ?? claim.process,
    // The span starts anew when the run ends.
    expiresAt: ttl === undefined || run ? undefined : Date.now() + ttl,
    terms: {
      ttl,
      run,
      protocol: earlier?.protocol ?? request.protocol ?? 'tcp',
      host: request.host ?? earlier?.host,
      // A stack's service may need the port at any moment.
      hold: request.hold && claim.stack === undefined,
      // An agent that only looks up someone's lasting claim must not take it along when it leaves.
      agent: earlier && earlier.agent === undefined ? undefined : (request.agent ?? earlier?.agent),
      tags: [...new Set([...(earlier?.tags ?? []), ...(request.tags ?? [])])],
      metadata: request.metadata ?? earlier?.metadata,
    },
  };
}

/** Refuses a request that an existing claim cannot serve, and words what it serves otherwise than asked. */
export function compareWithExisting({ id, ports, terms }: ClaimRecord, request: ClaimRequest): string[] {
  const [first] = ports;
  const protocol = terms?.protocol ?? 'tcp';
  const isBlock = ports.every((port, offset) => port === first + offset);
  const advice = `To change that: pd release ${id}`;
  if (
    (request.count ?? ports.length) !== ports.length ||
    (request.protocol ?? protocol) !== protocol ||
    (request.contiguous && !isBlock)
  ) {
    const has = `${count(ports.length, `${protocol.toUpperCase()} port`)}${isBlock ? '' : ', not in a block'}`;
    throw new PortDaddyError(`${id} already has ${has}. ${advice}`, 'CLAIM_DIFFERS', 409);
  }
  const [lowest, highest] = parseRange(request.range) ?? [first, first];
  const asAsked = request.port === undefined ? first >= lowest && first <= highest : request.port === first;
  return asAsked ? [] : [`${id} already has port ${first}, and keeps it. ${advice}`];
}
