import { errorMessage, usageError } from '@port-daddy/system';
import { runAttached } from '../../child-command.ts';
import { sdk } from '../../daemon-access.ts';
import { warn } from '../../terminal/output.ts';
import { ago, fromNow, type JsonOption, listing, report } from '../../views/listing.ts';

interface HolderOptions extends JsonOption {
  owner?: string;
  token?: number;
}

interface LockOptions extends HolderOptions {
  ttl?: number;
  wait?: boolean;
  timeout?: number;
  pid?: number;
  extend?: boolean;
  quiet?: boolean;
}

/** The same in a later command, so that `pd unlock` needs no --owner when `pd lock` had none. */
function ownerOf({ owner }: HolderOptions): string {
  const { PORTDADDY_AGENT, USER, LOGNAME } = process.env;
  return owner ?? (PORTDADDY_AGENT || USER || LOGNAME || `user-${process.getuid?.()}`);
}

export async function lock(
  [name = '', stray]: string[],
  command: string[] | undefined,
  options: LockOptions,
): Promise<void> {
  if (stray !== undefined) throw usageError(`Put -- before a command: pd lock ${name} -- ${stray} ...`);
  if (command && (command.length === 0 || !name)) throw usageError('Write it as: pd lock NAME -- COMMAND');
  if (command && (options.extend || options.pid !== undefined || options.json))
    throw usageError('With a command, pd lock takes no --extend, --pid or --json.');
  const { ttl, token, pid } = options;
  const owner = ownerOf(options);
  const wait = options.wait === false ? false : (options.timeout ?? options.wait ?? command !== undefined);
  const client = sdk();
  if (command) {
    process.exitCode = await client.withLock(
      name,
      ({ token, signal }) => {
        signal.addEventListener('abort', () => warn(`${errorMessage(signal.reason)} Stopping the command.`));
        return runAttached(command, { PORTDADDY_LOCK_TOKEN: String(token) }, signal);
      },
      { owner, ttl, wait },
    );
    return;
  }
  const held = await (options.extend
    ? client.extendLock(name, { owner, token, ttl })
    : client.lock(name, { owner, ttl, wait, pid }));
  const sentence = `${held.owner} holds ${name} (token ${held.token}). It expires ${fromNow(held.expiresAt)}.`;
  report(options, held, options.quiet ? String(held.token) : sentence);
}

export async function unlock(name: string, options: HolderOptions & { force?: boolean }): Promise<void> {
  const result = await sdk().unlock(name, { owner: ownerOf(options), token: options.token, force: options.force });
  report(options, result, result.released ? `Released ${name}.` : `Nobody holds ${name}.`);
}

export async function list(options: JsonOption): Promise<void> {
  const locks = await sdk().listLocks();
  const rows = locks.map((each) => [
    each.name,
    each.owner,
    each.token,
    ago(each.acquiredAt),
    fromNow(each.expiresAt),
    each.waiting,
  ]);
  report(
    options,
    { locks, count: locks.length },
    listing(['Lock', 'Owner', 'Token', 'Taken', 'Expires', 'Waiting'], rows, 'No lock is held.'),
  );
}
