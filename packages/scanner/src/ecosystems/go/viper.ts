import { captures } from '../../files/data.ts';
import { basename, dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { envFileSettings, examplesIn } from '../../source/env-examples.ts';
import type { Overrides, PlacedSetting } from '../../source/settings-files.ts';
import { joinedBy, placedSetting } from '../../source/settings-files.ts';
import { code } from '../../source/source-files.ts';

const BINDING = /\.(?:Must)?BindEnv\("([\w.-]+)"(?:, *"(\w+)")?/g;
const BINDING_IN_MAP = /^\s*"([a-z_]+\.[\w.]+)": +"([A-Z][A-Z0-9_]+)",/gm;
const DEFAULT = /\.SetDefault\("([\w.-]+)", *(?:"([^"]*)"|(\d+))/g;

interface ViperEnvFile {
  settings: PlacedSetting[];
  /** Present where the file has to be made from an example, line for line. */
  copy?: { from: string; to: string };
}

/** The code that sets up viper or koanf. */
export function loadersIn(repo: Repository, sources: string[]): { files: string[]; source: string } {
  const files = sources.filter((file) => /spf13\/viper|knadh\/koanf/.test(repo.text(file)));
  return { files, source: files.map((file) => code(repo, file)).join('\n') };
}

function envFileNameIn(source: string): string | undefined {
  const whole = source.match(/\.SetConfigFile\("([\w./-]*\.env)"/)?.[1];
  const stem = source.includes('.SetConfigType("env")') ? source.match(/\.SetConfigName\("([\w.-]+)"/)?.[1] : undefined;
  return whole ?? (stem && (stem.endsWith('.env') ? stem : `${stem}.env`));
}

/**
 * The env file that viper reads as it would any settings file. A variable overrides a key only after `AutomaticEnv`,
 * and `Unmarshal` sees only the keys that the file has, so none of its lines may be commented out.
 */
export function viperEnvFile(repo: Repository, program: Program): ViperEnvFile | undefined {
  const { source } = loadersIn(repo, program.sources());
  const name = envFileNameIn(source);
  if (!name) return undefined;
  const to = join(program.cwd ?? program.dir, name);
  const beside = repo
    .entriesIn(dirname(to), /^(app|config)\..*(example|sample)/)
    .filter((file) => file.includes('.env'));
  const from = repo.has(to) ? to : [...beside, ...examplesIn(repo, dirname(to))][0];
  if (!from) return undefined;
  const isOverridden = /AutomaticEnv\(\)|BindEnv\(|os\.Getenv\("D/.test(source);
  const settings = envFileSettings(repo, from).map(({ key, value }) => ({
    ...placedSetting([key], value, from, isOverridden ? key : undefined),
    secret: from === to,
  }));
  const needsLines = !isOverridden || source.includes('.Unmarshal(') || basename(to) !== '.env';
  return { settings, copy: from !== to && needsLines ? { from, to } : undefined };
}

export function viperOverrides(source: string): Overrides {
  const prefix = source.match(/\.SetEnvPrefix\("(\w+)"/)?.[1]?.toUpperCase();
  const separator = source.match(/NewReplacer\((?:"[^.]", *"\w*", *)?["`]\.["`], *["`](_+)/)?.[1];
  const automatic = joinedBy(prefix ? `${prefix}_` : '', separator);
  const bindings = source.includes('BindEnv(') ? [...source.matchAll(BINDING), ...source.matchAll(BINDING_IN_MAP)] : [];
  const bound = new Map(bindings.map(([, key = '', name]) => [key.toLowerCase(), name ?? automatic(key.split('.'))]));
  return (path) =>
    bound.get(path.join('.').toLowerCase()) ?? (source.includes('AutomaticEnv()') ? automatic(path) : undefined);
}

export function viperDefaults(repo: Repository, file: string, overrides: Overrides): PlacedSetting[] {
  const source = code(repo, file);
  return [
    ...Array.from(source.matchAll(DEFAULT), ([, key = '', quoted, number]) => [key, quoted ?? number ?? '']),
    ...captures(source, BINDING).map((key) => [key, '']),
  ].map(([key = '', value = '']) => placedSetting(key.split('.'), value, file, overrides(key.split('.'))));
}
