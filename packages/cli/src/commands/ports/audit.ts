import path from 'node:path';
import { type AuditedPort, auditFolder } from '@port-daddy/audit';
import type { Claim } from '@port-daddy/client';
import { cleanLine, count, isBindable, isDirectory, portOwner, usageError } from '@port-daddy/system';
import { connect, sdk } from '../../daemon-access.ts';
import { warn } from '../../terminal/output.ts';
import { style } from '../../terminal/style.ts';
import { table } from '../../terminal/table.ts';
import { describeProcess } from '../../views/claims.ts';
import { type JsonOption, report } from '../../views/listing.ts';

async function withStatus(audited: AuditedPort, claims: Claim[]) {
  const { port, protocol } = audited;
  const bound = !(await isBindable(port, { protocol }));
  const owner = bound && protocol === 'tcp' ? await portOwner(port) : undefined;
  const process = owner ? { ...owner, folder: owner.folder ?? null } : null;
  return { ...audited, bound, process, claimedBy: claims.find(({ ports }) => ports.includes(port))?.id ?? null };
}

function linesOf({
  port,
  protocol,
  collision,
  bound,
  process,
  claimedBy,
  mentions,
}: Awaited<ReturnType<typeof withStatus>>): string[] {
  const notes = [
    collision && style.red('collision'),
    bound ? `in use${process ? ` by ${describeProcess(process)}` : ''}` : 'not in use',
    claimedBy && `claimed by ${claimedBy}`,
  ];
  const rows = mentions.map(({ file, line, role, name }) => [
    cleanLine(`${file}:${line}`, false),
    role,
    cleanLine(name, false),
  ]);
  return [
    `${style.bold(`${port}${protocol === 'udp' ? '/udp' : ''}`)}  ${notes.filter(Boolean).join('; ')}`,
    ...table(rows),
    '',
  ];
}

export async function audit(dir: string | undefined, options: JsonOption & { collisions?: boolean }): Promise<void> {
  const root = path.resolve(dir ?? '.');
  if (!isDirectory(root)) throw usageError(`${root} is not a folder. Name a repository, or a folder of them.`);
  const { ports: all, skipped } = auditFolder(root);
  for (const { file, reason } of skipped) warn(`${file} was skipped, because ${reason}.`);
  const colliding = all.filter(({ collision }) => collision);
  // An audit in CI should leave no daemon behind.
  const claims = (await connect().connection.find()) ? (await sdk().listServices()).services : [];
  const ports = [];
  for (const audited of options.collisions ? colliding : all) ports.push(await withStatus(audited, claims));
  const summary = `${count(all.length, 'hard-coded port')}, ${count(colliding.length, 'collision')}.`;
  report(
    options,
    { root, ports, collisions: colliding.length, skipped },
    [...ports.flatMap(linesOf), summary].join('\n'),
  );
  if (options.collisions && colliding.length > 0) process.exitCode = 1;
}
