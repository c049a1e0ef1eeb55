import { isVariableName } from '@port-daddy/system';
import { captures, flatten, unique } from '../files/data.ts';
import { basename, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Setting } from '../model/setting.ts';
import { configExamples, SETTINGS_FOLDERS } from './config-examples.ts';
import { firstOfEach } from './env-examples.ts';
import { CONFIGURES, code } from './source-files.ts';

/** A value of a program's own configuration. `path` is its place there, without the prefix that its variable has. */
export interface PlacedSetting extends Setting {
  path: string;
}

/** The variable that overrides a key of a settings file, if the program lets one. */
export type Overrides = (path: string[]) => string | undefined;

const DATA = /\.(ya?ml|toml|json)$/;
const ELSEWHERE = /prod|test|stag|docker|k8s|example|sample/i;
const USUAL_NAME = /^(config|settings|app(lication)?|base|default|local|dev(elopment)?)([._-][\w.-]*)?\.\w+$/i;
const NAMED_FILE = /"((?:\.{1,2}\/)*[\w/.-]*\w\.(?:ya?ml|toml|json))"/g;
const NOT_SETTINGS = /swagger|openapi|package|credential|i18n|locale|Cargo/i;
const PLACEHOLDER = /^\$\{([A-Z]\w*)(?::-?(.*))?\}$/;

/** The settings files whose paths stand in a program's source, as it would open them from a folder. */
export function filesOpenedFrom(repo: Repository, cwd: string, sources: readonly string[]): string[] {
  const named = sources
    .filter((file, index) => index < 3 || CONFIGURES.test(file))
    .flatMap((file) => captures(code(repo, file), NAMED_FILE))
    .filter((name) => !NOT_SETTINGS.test(name) && !ELSEWHERE.test(name));
  return unique(named.map((name) => join(cwd, name))).filter((file) => repo.has(file));
}

/** The settings files that are kept in a folder by custom, or their examples where git ignores them. */
export function usualSettingsFiles(repo: Repository, home: string): string[] {
  const files = [
    ...repo.filesIn(home, /^((app_)?settings|config)([._-]\w+)?\.(ya?ml|toml|json)$/i),
    ...SETTINGS_FOLDERS.flatMap((name) => repo.filesIn(join(home, name), DATA)),
  ].filter((file) => !ELSEWHERE.test(basename(file)));
  // Of many files, most are for other tools.
  const chosen = files.length === 1 ? files : files.filter((file) => USUAL_NAME.test(basename(file)));
  const examples = configExamples(repo, home).filter(({ to }) => DATA.test(to));
  return [...examples.map(({ from }) => from), ...chosen];
}

export function placedSetting(path: string[], value: string, file: string, variable?: string): PlacedSetting {
  const place = path.join('.');
  // Under its variable's name, a host is never paired with the port of another spelling.
  return { key: variable ?? place, path: place, value, file, ...(variable ? { variable } : { fallback: true }) };
}

function settingsIn(repo: Repository, file: string, overrides: Overrides): PlacedSetting[] {
  if (repo.text(file).includes('{{')) return [];
  const name = basename(file);
  const data = /\.toml/.test(name) ? repo.toml(file) : /\.json/.test(name) ? repo.json(file) : repo.yaml(file)[0];
  return flatten(data ?? {}).map(([path, value]) => {
    const [, variable, fallback = ''] = value.match(PLACEHOLDER) ?? [];
    return placedSetting(path, variable ? fallback : value, file, variable ?? overrides(path));
  });
}

/** The settings of files that are read one over the other, where those for development win. */
export function layeredSettings(repo: Repository, files: readonly string[], overrides: Overrides): PlacedSetting[] {
  const forDevelopment = (file: string) => Number(/local|dev/.test(basename(file)));
  const ordered = unique(files).sort((a, b) => forDevelopment(b) - forDevelopment(a));
  return firstOfEach(ordered.flatMap((file) => settingsIn(repo, file, overrides)));
}

/** Variables that are a prefix and the parts of a path, in capitals. */
export function joinedBy(prefix: string, separator: string | undefined): Overrides {
  return (path) => {
    const name = prefix + path.join(separator ?? '.').toUpperCase();
    return isVariableName(name) ? name : undefined;
  };
}
