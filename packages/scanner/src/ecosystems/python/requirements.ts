import { captures, reachable } from '../../files/data.ts';
import { dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';

const FOR_RUNNING = ['requirements.txt', ...['base', 'common', 'main'].map((name) => `requirements/${name}.txt`)];
const FOR_DEVELOPMENT = [
  ...['local', 'dev', 'development'].map((name) => `requirements/${name}.txt`),
  ...['requirements-dev', 'requirements_dev', 'requirements.dev', 'dev-requirements'].map((name) => `${name}.txt`),
];

export const normalName = (name: string) => name.toLowerCase().replace(/[_.]+/g, '-');

/** These lists of requirements, and those that they include. */
export function withIncluded(repo: Repository, lists: string[]): string[] {
  const included = (file: string) =>
    captures(repo.text(file), /^(?:-r|--requirement)[ =]*(\S+)/gm).map((other) => join(dirname(file), other));
  return reachable(lists, included, 50);
}

/** The lists that a developer gives to pip. */
export function listsToInstall(repo: Repository, dir: string): string[] {
  const main = repo.first(dir, ...FOR_RUNNING) ?? repo.filesIn(dir, /^requirements.*\.(txt|in)$/)[0];
  const development = repo.first(dir, ...FOR_DEVELOPMENT);
  if (!development) return main ? [main] : [];
  const isWhole = !main || main === development || withIncluded(repo, [development]).length > 1;
  return isWhole ? [development] : [main, development];
}

/** By package, the one version or the one series that requirements allow. An open end of a series is 99. */
export function pinsIn(requirements: string[]): Map<string, string> {
  const pins = requirements.flatMap((line): [string, string][] => {
    const [, name, rest = ''] = line.match(/^\s*([A-Za-z][\w.-]*)\s*(?:\[[^\]]*\])?([^;#]*)/) ?? [];
    const exact = rest.match(/(?:==|<=)\s*([\d.*]+)/)?.[1]?.replace('*', '99');
    const series = rest.match(/~=\s*([\d.]+)\.\d+/)?.[1];
    const [, major, minor = '0'] = rest.match(/<\s*(\d+)(?:\.(\d+))?/) ?? [];
    const below = major && (minor === '0' ? `${Number(major) - 1}.99` : `${major}.${Number(minor) - 1}.99`);
    const version = exact ?? (series ? `${series}.99` : below);
    return name && version ? [[normalName(name), version]] : [];
  });
  return new Map(pins);
}
