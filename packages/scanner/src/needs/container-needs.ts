import { literally } from '../files/data.ts';
import { escapeDollars } from '../files/interpolate.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import type { Fields, Program } from '../model/program.ts';
import type { Member, Refer } from './stack.ts';
import { isServer, type Stack } from './stack.ts';

export type MemberOf = (container: ComposeService) => Member | undefined;

/**
 * The variables and the command of a container. A preset or an application may run outside any container, so their
 * addresses become references.
 */
export function containerValues(
  container: ComposeService,
  compose: readonly ComposeService[],
  memberOf: MemberOf,
  refer: Refer,
): { env: Record<string, string> } & Fields {
  const outside = compose.flatMap((other) => {
    const member = other.dir === container.dir && other !== container ? memberOf(other) : undefined;
    return member && (isServer(member) ? !member.asImage : !member.container && member.port !== 'none')
      ? [{ other, member }]
      : [];
  });
  const rewrite = (value: string) =>
    outside.reduce((text, { other, member }) => {
      const hosts = other.hosts.map(literally).join('|');
      const address = new RegExp(`(?<![\\w.-])(?:${hosts}):\\d{2,5}\\b|(?<=://|@)(?:${hosts})(?=[/?"' ]|$)`, 'g');
      return text.replace(address, () => `localhost:${refer(member, 'PORT')}`);
    }, escapeDollars(value));
  const settings = [...container.environment.values()];
  const env = Object.fromEntries(
    settings
      .filter(({ key }) => /^[A-Za-z_]\w*$/.test(key))
      .map(({ key, value, secret }) => [key, secret ? `\${${key}:-}` : rewrite(value)]),
  );
  for (const { key, value } of settings.filter((setting) => /HOST/.test(setting.key))) {
    const member = outside.find(({ other }) => other.hosts.includes(value))?.member;
    if (member) Object.assign(env, { [key]: 'localhost', [key.replace(/HOST(NAME)?/, 'PORT')]: refer(member, 'PORT') });
  }
  return { env, args: container.command?.map(rewrite), entrypoint: container.entrypoint?.map(rewrite) };
}

/** Names what the config cannot say of a container, and makes it wait for what compose does. */
export function connectContainer(
  repo: Repository,
  stack: Stack,
  program: Program,
  compose: readonly ComposeService[],
  memberOf: MemberOf,
): void {
  const { container } = program;
  if (!container) return;
  for (const other of compose.filter(({ dir, name }) => dir === container.dir && container.dependsOn.has(name))) {
    const needed = memberOf(other);
    if (needed) stack.need(program, needed, container.file, `${container.name} depends on ${other.name}`);
  }
  for (const { key } of container.environment.values())
    if (!/^[A-Za-z_]\w*$/.test(key))
      repo.leaveOut(container.file, `the variable ${key} of the container ${container.name}`);
}
