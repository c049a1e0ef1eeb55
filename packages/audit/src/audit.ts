import path from 'node:path';
import { readText } from '@port-daddy/config/decode';
import { errorMessage } from '@port-daddy/system';
import { type AuditedFile, filesToAudit, type Source } from './files.ts';
import { mentionsInCompose, mentionsInScripts } from './manifests.ts';
import type { Mention } from './mention.ts';
import { mentionsInLines } from './shell-text.ts';

type Found = AuditedFile & Mention;

export interface AuditedPort extends Pick<Mention, 'port' | 'protocol'> {
  collision: boolean;
  mentions: Pick<Found, 'file' | 'line' | 'repository' | 'name' | 'role'>[];
}

export interface Audit {
  ports: AuditedPort[];
  skipped: { file: string; reason: string }[];
}

const READERS: Record<Source, (text: string) => Mention[]> = {
  env: mentionsInLines,
  script: mentionsInLines,
  procfile: (text) => mentionsInLines(text, true),
  package: mentionsInScripts,
  compose: mentionsInCompose,
};

/**
 * Whether two listeners are different programs. Within a repository, one program is often written down several times:
 * in its folder's env files and scripts, in a script that starts it from elsewhere, and in each compose file.
 */
function areRivals(a: Found, b: Found): boolean {
  if (a.repository !== b.repository) return true;
  if (a.file === b.file) return a.program !== b.program;
  const [here, there] = [a, b].map(({ file }) => path.dirname(file));
  const encloses = (outer = '', inner = '') => outer === '.' || `${inner}/`.startsWith(`${outer}/`);
  if (encloses(here, there) || encloses(there, here)) return false;
  const kindOf = ({ source }: Found) => (source === 'env' || source === 'package' ? 'program' : source);
  return kindOf(a) === kindOf(b) && a.source !== 'script';
}

/** Reads files, and looks at no process. */
export function auditFolder(root: string): Audit {
  const skipped: Audit['skipped'] = [];
  const skip = (file: string, reason: string) => void skipped.push({ file, reason });
  const byPort = new Map<string, [Found, ...Found[]]>();
  for (const file of filesToAudit(root, skip)) {
    try {
      for (const mention of READERS[file.source](readText(path.join(root, file.file)))) {
        const key = `${mention.port} ${mention.protocol}`;
        const found = { ...file, ...mention };
        if (byPort.has(key)) byPort.get(key)?.push(found);
        else if (mention.port >= 1 && mention.port <= 65_535) byPort.set(key, [found]);
      }
    } catch (error) {
      skip(
        file.file,
        errorMessage(error)
          .replace(/^Th(e|is) (file|line)/, (_, __, part) => (part === 'file' ? 'it' : 'a line'))
          .replace(/\.$/, ''),
      );
    }
  }
  const ports = [...byPort.values()].map((found): AuditedPort => {
    const listeners = found.filter(({ role }) => role === 'listens');
    return {
      port: found[0].port,
      protocol: found[0].protocol,
      collision: listeners.some((a) => listeners.some((b) => areRivals(a, b))),
      mentions: found.map(({ file, line, repository, name, role }) => ({ file, line, repository, name, role })),
    };
  });
  return { ports: ports.sort((a, b) => a.port - b.port), skipped };
}
