import type { Program } from '../model/program.ts';
import type { Server } from '../needs/server.ts';
import type { Member, Stack } from '../needs/stack.ts';

/**
 * The port on which the repository runs each member. Where several would share one, a port that is stated beats a
 * framework's default, and what starts by default beats what does not.
 */
export function preferredPorts(
  stack: Stack,
  programs: readonly Program[],
  servers: readonly Server[],
): Map<Member, number> {
  const taken = new Set([
    ...programs.map((program) => stack.decided(program).port),
    ...servers.map(({ fixed }) => fixed?.port),
  ]);
  const chosen = new Map<Member, number>();
  const offer = (member: Member, port: number | undefined) => {
    if (!port || port < 1024 || port > 65_535 || taken.has(port) || chosen.has(member)) return;
    taken.add(port);
    chosen.set(member, port);
  };
  const movable = servers.filter(({ fixed }) => !fixed);
  for (const server of movable) offer(server, server.usualPort);
  for (const server of movable) offer(server, server.type.port);
  const assigned = programs.filter((program) => stack.decided(program).port === 'assigned');
  const statedBy = (program: Program) => stack.decided(program).usualPorts[0];
  for (const isExtra of [false, true]) {
    const group = assigned.filter((program) => Boolean(stack.whyExtra(program)) === isExtra);
    for (const program of group) offer(program, statedBy(program));
    for (const program of group)
      offer(program, statedBy(program) === undefined ? program.framework.usualPort : undefined);
  }
  return chosen;
}
