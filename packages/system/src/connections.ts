import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { readIfPresent } from './files.ts';

export interface TcpConnection {
  /** Its two addresses. */
  key: string;
  open: boolean;
}

const MOST_OUTPUT = 64 * 1024 * 1024;

function parseProcNet(table: string, port: number): TcpConnection[] {
  const ending = `:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  return table.split('\n').flatMap((line) => {
    const [, local = '', remote = '', state] = line.trim().split(/\s+/);
    const concerns = state !== '0A' && (local.endsWith(ending) || remote.endsWith(ending));
    return concerns ? { key: `${local} ${remote}`, open: state === '01' } : [];
  });
}

/** BSD writes a dot before the port. */
export function parseNetstat(table: string, port: number): TcpConnection[] {
  const ending = new RegExp(`[.:]${port}$`);
  return table.split('\n').flatMap((line) => {
    const [protocol = '', , , local = '', remote = '', state] = line.trim().split(/\s+/);
    const concerns = protocol.startsWith('tcp') && state !== 'LISTEN' && (ending.test(local) || ending.test(remote));
    return concerns ? { key: `${local} ${remote}`, open: state === 'ESTABLISHED' } : [];
  });
}

/** The connections to a port. The kernel lists a closed one for half a minute or more, so short ones show too. */
export async function connectionsTo(port: number): Promise<TcpConnection[]> {
  if (process.platform === 'linux')
    return ['tcp', 'tcp6'].flatMap((table) => parseProcNet(readIfPresent(`/proc/net/${table}`) ?? '', port));
  const options = { env: { PATH: '/usr/sbin:/usr/bin:/sbin:/bin' }, maxBuffer: MOST_OUTPUT, timeout: 20_000 };
  return parseNetstat((await promisify(execFile)('netstat', ['-an', '-p', 'tcp'], options)).stdout, port);
}
