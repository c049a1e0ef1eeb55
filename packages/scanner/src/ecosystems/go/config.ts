import { firstFound, flatten } from '../../files/data.ts';
import { dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Setting } from '../../model/setting.ts';

const OWN_PORT = /^((server|http|app|grpc)\.){0,2}(port|addr(ess)?|listen_?(on)?)$/i;
const ELSEWHERE = /prod|test|stag|docker|k8s|example|sample/i;

/** The YAML files that a Go program keeps its settings in: beside it, or beside the `cmd` folder that holds it. */
export function configFilesOf(repo: Repository, dir: string, root: string): string[] {
  const service = dir.replace(/(^|\/)cmd(\/[^/]+)?$/, '') || '.';
  // What is at the root of a module may be for any of its programs.
  const homes = service === dir || service === root ? [dir] : [dir, service];
  const inHome = (home: string) => {
    const files = [
      ...repo.filesIn(home, /^config\.ya?ml$/),
      ...['etc', 'config', 'configs', 'conf'].flatMap((name) => repo.filesIn(join(home, name), /\.ya?ml$/)),
    ].filter((file) => !ELSEWHERE.test(file.slice(dirname(file).length)));
    // Of many files, most are for other tools.
    const chosen = files.length === 1 ? files : files.filter((file) => /(^|\/)config[\w.-]*$/.test(file));
    return chosen.length > 0 ? chosen : undefined;
  };
  return firstFound(homes, inHome) ?? [];
}

/** Whether a variable overrides one of these is up to the program's code, so none is assumed to. */
export function settingsIn(repo: Repository, file: string): Setting[] {
  if (repo.text(file).includes('{{')) return [];
  return flatten(repo.yaml(file)[0] ?? {}).map(([path, value]) => ({
    key: path.join('.'),
    value,
    file,
    fallback: true,
  }));
}

export function ownPortIn(settings: readonly Setting[]): { port: number; file: string } | undefined {
  return firstFound(settings, ({ key, value, file }) => {
    const port = Number(value.match(/(?:^|:)(\d{4,5})$/)?.[1]);
    return OWN_PORT.test(key) && port < 65536 ? { port, file } : undefined;
  });
}
