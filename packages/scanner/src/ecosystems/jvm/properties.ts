import { flatten } from '../../files/data.ts';
import { join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Setting } from '../../model/setting.ts';
import { code } from '../../source/source-files.ts';

type Pairs = [key: string, value: string][];

const FOR_ANOTHER_PROFILE = /^spring\.(profiles|config\.activate\.on-profile)$/;

function pairsIn(repo: Repository, file: string): Pairs {
  if (file.endsWith('.properties')) {
    const lines = Array.from(repo.text(file).matchAll(/^[ \t]*(?:%dev\.)?([\w.[\]"-]+)[ \t]*[=:][ \t]*(.*)$/gm));
    return lines.map(([, key = '', value = '']) => [key, value.trim()]);
  }
  // Maven fills in @name@ before the file is read, and until then it is not YAML.
  if (/: +@[\w.-]+@/.test(repo.text(file))) return [];
  const documents = repo
    .yaml(file)
    .map((document): Pairs => flatten(document).map(([path, value]) => [path.join('.'), value]));
  return documents.filter((pairs) => !pairs.some(([key]) => FOR_ANOTHER_PROFILE.test(key))).flat();
}

function settingOf(key: string, written: string, file: string): Setting {
  const [, placeholder, fallback] = written.match(/^(?:\w+:)*\$\{([A-Z][A-Z0-9_]*):([^{}]*)\}$/) ?? [];
  if (placeholder && fallback)
    return { key: /PORT$|HOST$/.test(placeholder) ? key : placeholder, variable: placeholder, value: fallback, file };
  const value = written.replace(/\$\{[\w.-]+:([^{}]*)\}/g, '$1');
  // A variable cannot name a map's key that has capitals, and one for a list's item would replace the whole list.
  const bindable = !/defaultZone|\.\d+(\.|$)|\[/.test(key);
  const variable = key
    .replaceAll('-', key.startsWith('spring.') ? '' : '_')
    .replace(/\W/g, '_')
    .toUpperCase();
  return { key, value, file, variable: bindable ? variable : undefined };
}

/** The default profile of `application.yml` and its kin, with the variable that overrides each property. */
export function applicationSettings(repo: Repository, dir: string): Setting[] {
  const files = repo.filesIn(join(dir, 'src/main/resources'), /^(application|bootstrap)\.(ya?ml|properties)$/);
  return files.flatMap((file) => pairsIn(repo, file).map(([key, value]) => settingOf(key, value, file)));
}

/** As in `@Value("${app.cors.origin:http://localhost:3000}")`. */
function springPlaceholders(source: string, file: string): Setting[] {
  return Array.from(source.matchAll(/"\\?\$\{([\w.-]+):(\w+:\/\/[^}"]+)\}"/g), ([, key = '', value = '']) => ({
    key,
    variable: key.replace(/\W/g, '_').toUpperCase(),
    value,
    file,
  }));
}

export function placeholderSettings(repo: Repository, files: string[]): Setting[] {
  return files
    .filter((file) => /\.(java|kt)$/.test(file) && repo.text(file).includes('${'))
    .flatMap((file) => springPlaceholders(code(repo, file), file));
}
