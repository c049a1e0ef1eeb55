import { execFileSync } from 'node:child_process';

/**
 * Carries a caller's umask and limits to the daemon as part of its environment, so that they are stored and reused
 * wherever that is. No service sees it. The value reads `umask=0022 s=8192:unlimited ...`, soft before hard.
 */
const VARIABLE = 'PORTDADDY_LIMITS';

/** The letters of `ulimit`. Processes are -p in dash and -u in bash; a shell skips those that it lacks. */
const READ_LIMITS = `printf umask=; umask
for letter in c d f l m n p s t u v; do printf '%s=' $letter; ulimit -S -$letter && ulimit -H -$letter || echo; done`;

let own: string | undefined;

function readOwn(): string {
  try {
    const text = execFileSync('/bin/sh', ['-c', READ_LIMITS], { env: {}, cwd: '/', stdio: 'pipe' }).toString();
    return text.replace(/\n(?=\d|unlimited)/g, ':').replaceAll('\n', ' ');
  } catch {
    return '';
  }
}

/** A request that starts services, with the umask and limits of this process. */
export function withOwnLimits<Request extends { env?: Record<string, string> }>(request: Request): Request {
  own ??= readOwn();
  return { ...request, env: { ...request.env, [VARIABLE]: own } };
}

/** Splits an environment into its true variables, and one line of shell that takes on the limits that came with it. */
export function splitLimits(carried: Record<string, string>): { env: Record<string, string>; adoptLimits: string } {
  const { [VARIABLE]: value = '', ...env } = carried;
  const commands = value.split(' ').flatMap((word) => {
    const [, mask] = word.match(/^umask=([0-7]{1,4})$/) ?? [];
    if (mask) return `umask ${mask}`;
    const [, letter, soft, hard] = word.match(/^([a-z])=(\d+|unlimited):(\d+|unlimited)$/) ?? [];
    if (!letter) return [];
    // A hard limit cannot go below the soft one, and only root can raise it. Failing that, it gets all there is.
    const setSoft = `ulimit -S -${letter} ${soft}`;
    return `${setSoft}; ulimit -H -${letter} ${hard}; ${setSoft} || ulimit -S -${letter} "$(ulimit -H -${letter})"`;
  });
  return { env, adoptLimits: commands.length > 0 ? `{ ${commands.join('; ')}; } 2>/dev/null; ` : '' };
}
