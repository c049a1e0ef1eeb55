import { captures } from '../files/data.ts';
import { join, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program, Setting } from '../model.ts';
import { CONFIGURES, code, libraryFiles } from '../source/source-files.ts';
import type { ComposeService } from './compose-files.ts';
import { envSettingsIn, firstOfEach } from './env-examples.ts';

const NAME = '([A-Z][A-Z0-9_]+)';
const ADDRESS = '["\'`]([a-z][\\w+]*://[^"\'`\\s$]+|localhost(?::\\d+)?|127\\.0\\.0\\.1(?::\\d+)?)["\'`]';
/** As in `env.API_URL ?? "http://localhost:4000"`, `getenv("API_URL", "...")` and `{ API_URL = "..." } = env`. */
const DEFAULT_IN_SOURCE = new RegExp(
  `(?:env\\.${NAME}|["']${NAME}["'][\\])]?)\\s*(?:\\?\\?|\\|\\||\\?:|or|,|, default=|\\{)\\s*${ADDRESS}|\\b${NAME} = ${ADDRESS}(?=[^{}]*\\} = process\\.env)`,
  'g',
);
/** A section of a YAML file, as Rails has them. */
const OTHER_ENVIRONMENT = /^(production|staging|test):.*(\n( .*)?$)*/gm;
const PROXY_CONFIG =
  /^((vite|next|nuxt|astro|vue|webpack|rsbuild|rspack)(\.\w+)?\.config\.[cm]?[jt]s|proxy\.conf(ig)?\.\w+|setupProxy\.js)$/;
const LOCAL_URL = /["'`]((?:http|ws):\/\/(?:localhost|127\.0\.0\.1):\d+)/;
const PUBLIC_PREFIXES: Record<string, RegExp> = {
  vite: /^VITE_/,
  'create-react-app': /^REACT_APP_/,
  'vue-cli': /^VUE_APP_/,
  expo: /^EXPO_PUBLIC_/,
};

export function defaultsInSource(repo: Repository, files: string[]): Setting[] {
  return files
    .filter((file) => /localhost|127\.0\.0\.1|:\/\//.test(repo.text(file)))
    .flatMap((file) =>
      Array.from(code(repo, file).replace(OTHER_ENVIRONMENT, '').matchAll(DEFAULT_IN_SOURCE), (match) => {
        const [key = '', value = ''] = match.slice(1).filter(Boolean);
        return { key, variable: key, value, file };
      }),
    );
}

/** The targets of a development server's proxy. No variable can change one that is written out. */
function proxies(repo: Repository, dir: string): Setting[] {
  const files = [dir, join(dir, 'src')].flatMap((folder) => repo.filesIn(folder, PROXY_CONFIG));
  const settings = files.flatMap((file) => {
    const source = code(repo, file);
    if (!/proxy|rewrites/i.test(file + source)) return [];
    const literal = source.split('\n').filter((line) => !/\benv\b|origin/i.test(line) && !/^\s*(\|\||\?\?)/.test(line));
    return literal
      .flatMap((line) => line.match(LOCAL_URL)?.[1] ?? [])
      .map((value) => ({ key: `proxy ${value.split(':')[2]}`, value, file }));
  });
  const file = join(dir, 'package.json');
  const { proxy } = repo.json(file);
  return [
    ...defaultsInSource(repo, files),
    ...settings,
    ...(typeof proxy === 'string' ? [{ key: 'proxy', value: proxy, file }] : []),
  ];
}

/** Most variables are read at start-up, and searching there spares reading the rest. */
export type Reach = 'start-up' | 'everywhere';

/** All that a repository says about one program's surroundings. */
export class ProgramSettings {
  /** Those that are surely its own. */
  readonly own: Setting[];
  /** Those of env files above it, which serve other programs too. */
  readonly shared: Setting[];
  readonly all: Setting[];
  private readonly startUp: string[];
  private readonly words = new Map<Reach, Map<string, string>>();

  constructor(
    private readonly repo: Repository,
    private readonly program: Program,
    containers: readonly ComposeService[],
    envIn: (dir: string) => Setting[] = (dir) => envSettingsIn(repo, dir),
  ) {
    const { dir } = program;
    this.startUp = program
      .sources()
      .slice(0, 40)
      .filter((file, index) => index < 3 || CONFIGURES.test(file.slice(dir.length - 1)));
    const fromCompose = containers.flatMap(({ environment }) => [...environment.values()]);
    this.own = firstOfEach([
      ...fromCompose,
      ...envIn(dir),
      ...program.settings,
      ...proxies(repo, dir),
      ...defaultsInSource(repo, this.startUp),
    ]);
    const taken = new Set(this.own.filter(({ value }) => value).map(({ key }) => key));
    const above = firstOfEach([...upward(dir).slice(1), ...program.libraries].flatMap(envIn));
    this.shared = above.filter(({ key }) => !taken.has(key));
    this.all = [...this.own, ...this.shared];
  }

  inPrismaSchema(file: string): string[] {
    return captures(this.repo.text(file), /^\s*(?:url|directUrl) *= *env\("(\w+)"\)/gm);
  }

  mentions(variable: string): boolean {
    return this.mentioned('start-up').has(variable) || this.mentioned('everywhere').has(variable);
  }

  reads({ key }: Setting): boolean {
    return PUBLIC_PREFIXES[this.program.framework.id]?.test(key) || this.mentions(key);
  }

  /** Every word of its source that is spelt like a variable, with the first file that has it. */
  mentioned(reach: Reach): Map<string, string> {
    const known = this.words.get(reach);
    if (known) return known;
    const { repo, program } = this;
    const [own, perLibrary] = reach === 'start-up' ? [this.startUp, 3] : [program.sources(), 12];
    const files = [...own, ...program.uses.values(), ...libraryFiles(repo, program.libraries, perLibrary)];
    const words = files.flatMap((file) =>
      (repo.text(file).match(/\b[A-Z]{2,}[A-Z0-9]*_\w+|\bPG[A-Z]+/g) ?? []).map((word) => [word, file] as const),
    );
    this.words.set(reach, new Map(words.reverse()));
    return this.mentioned(reach);
  }
}
