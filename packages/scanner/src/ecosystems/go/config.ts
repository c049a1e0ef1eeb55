import { unique } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import { FOR_TESTS } from '../../model/address.ts';
import type { Program } from '../../model/program.ts';
import { sqlDriversOf } from '../../model/sql-drivers.ts';
import { firstOfEach } from '../../source/env-examples.ts';
import type { Overrides, PlacedSetting } from '../../source/settings-files.ts';
import {
  filesOpenedFrom,
  joinedBy,
  layeredSettings,
  placedSetting,
  usualSettingsFiles,
} from '../../source/settings-files.ts';
import { code } from '../../source/source-files.ts';
import { variablesIn } from '../../source/variables.ts';
import { taggedSettings } from './structs.ts';
import { loadersIn, viperDefaults, viperEnvFile, viperOverrides } from './viper.ts';

/** The forms of address that only Go's drivers take, written out whole. */
const WRITTEN_DSN = /^(.*?)["`]([^"`%\n]*(?:@tcp\([\w.]+:\d+\)\/|\bhost=[\w.]+ (?=.*dbname=))[^"`%\n]*)["`](?! *\+)/gm;
const HOLDS_DSN = /(^|_)(DSN|DB_SOURCE|(DB|DATABASE|MYSQL|POSTGRES)_(UR[LI]|CONN\w*))$/;

/** The files that a Go program keeps its settings in: beside it, or beside the `cmd` folder that holds it. */
export function configFilesOf(repo: Repository, dir: string, root: string, isAlone: boolean): string[] {
  const service = dir.replace(/(^|\/)cmd(\/[^/]+)?$/, '') || '.';
  // What is at the root of a module may be for any of its programs.
  const homes = unique([dir, ...(service === root ? [] : [service]), ...(isAlone ? [root] : [])]);
  return homes.map((home) => usualSettingsFiles(repo, home)).find((files) => files.length > 0) ?? [];
}

function koanfOverrides(source: string): Overrides | undefined {
  const [call, ...prefixes] =
    source.match(/\benv\.Provider\((?:"(\w*)", *"|"\.", *env\.Opt\{\s*Prefix: *"(\w*)")/) ?? [];
  if (!call) return undefined;
  const isDouble = source.includes('"__"');
  const joined = joinedBy(prefixes.find(Boolean) ?? '', isDouble ? '__' : '_');
  return (path) => (isDouble || !path.join('').includes('_') ? joined(path) : undefined);
}

function writtenDsns(repo: Repository, file: string): PlacedSetting[] {
  if (!/@tcp\(|dbname=/.test(repo.text(file))) return [];
  const source = code(repo, file);
  return Array.from(source.matchAll(WRITTEN_DSN), ({ 1: before = '', 2: value = '', index }) => {
    const guard = source.slice(Math.max(0, index - 120), index).match(/Getenv\("(\w+)"\)[\s;]+(if )?\w+ == "" \{\n$/);
    return placedSetting(['dsn'], value, file, before.match(/"([A-Z][A-Z0-9_]+)"\)?, *$/)?.[1] ?? guard?.[1]);
  }).filter(({ value }) => !source.includes(`default:"${value}`) && !source.includes(`Default:"${value}`));
}

/** MySQL's driver takes no URL, so a variable with no example gets one of the right form. */
function dsnsToFill(repo: Repository, sources: string[], known: PlacedSetting[]): PlacedSetting[] {
  const read = sources.flatMap((file) => variablesIn(repo, file).map((variable) => ({ variable, file })));
  return [...known, ...read].flatMap(({ variable = '', file }) =>
    HOLDS_DSN.test(variable) && !FOR_TESTS.test(variable)
      ? [placedSetting(['dsn'], 'root@tcp(localhost:3306)/?parseTime=true', file, variable)]
      : [],
  );
}

/** All that a Go program's files and struct tags say of its settings, with the variable that overrides each. */
export function settingsOfGo(repo: Repository, program: Program, configs: string[]): PlacedSetting[] {
  const sources = program.sources();
  const cwd = program.cwd ?? program.dir;
  const { files: loaders, source } = loadersIn(repo, sources);
  const tagged = taggedSettings(repo, sources);
  const byLibrary = koanfOverrides(source) ?? viperOverrides(source);
  const read = new Set(sources.flatMap((file) => variablesIn(repo, file)));
  const overrides: Overrides = (path) => {
    const field = tagged.find((each) => each.path.toLowerCase() === path.join('.').toLowerCase());
    // Code that reads a variable of the key's own name lays it over the file by hand.
    const alike = path.join('_').toUpperCase();
    return field?.variable ?? byLibrary(path) ?? (read.has(alike) ? alike : undefined);
  };
  const stated = [
    ...layeredSettings(repo, [...filesOpenedFrom(repo, cwd, sources), ...configs], overrides),
    ...(viperEnvFile(repo, program)?.settings ?? []),
    ...tagged,
    ...loaders.flatMap((file) => viperDefaults(repo, file, overrides)),
    ...sources.flatMap((file) => writtenDsns(repo, file)),
  ];
  const drivers = sqlDriversOf(program);
  return firstOfEach([...stated, ...(drivers.join() === 'mysql' ? dsnsToFill(repo, sources, stated) : [])]);
}
