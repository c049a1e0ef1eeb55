import fs from 'node:fs';

export interface BuildInfo {
  version: string;
  codeHash: string;
  builtAt: number;
}

/** Describes the installed package. Paths are those of the bundle, where all code sits in dist/. */
export function buildInfo(): BuildInfo {
  const read = (file: string) => JSON.parse(fs.readFileSync(new URL(file, import.meta.url), 'utf8'));
  return { ...read('./build.json'), version: read('../package.json').version };
}

/** By version, and between different builds of one version, by time. */
export function isNewer(ours: BuildInfo, theirs: BuildInfo): boolean {
  const [a, b] = [ours, theirs].map(({ version }) => version.split('.').map((part) => Number.parseInt(part, 10)));
  const difference = a?.map((part, index) => part - (b?.[index] ?? 0)).find(Boolean);
  return difference ? difference > 0 : ours.codeHash !== theirs.codeHash && ours.builtAt > theirs.builtAt;
}
