import { captures } from '../files/data.ts';
import { basename, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { code, developmentCode, libraryFiles } from '../source/source-files.ts';

const NAME = '([A-Z][A-Z0-9_]+)';
const ADDRESS =
  '["\'`]([a-z][\\w+]*://[^"\'`\\s$]+|file:[\\w./-]+|localhost(?::\\d+)?|127\\.0\\.0\\.1(?::\\d+)?)["\'`]';
const DEFAULT_IN_SOURCE = new RegExp(
  [
    // As in `env.API_URL ?? "http://localhost:4000"` and `getenv("API_URL", "...")`.
    `(?:env\\.${NAME}|["']${NAME}["'][\\])]?)\\s*(?:\\?\\?|\\|\\||\\?:|or|,|, default=|\\{)\\s*${ADDRESS}`,
    // As in `{ API_URL = "..." } = env`.
    `\\b${NAME} = ${ADDRESS}(?=[^{}]*\\} = process\\.env)`,
    // As in a schema's `API_URL: z.url().default("...")`.
    `\\b${NAME}: *\\w+(?:[^,\\n]|\\n\\s*\\.){0,120}?(?:[dD]efault\\(|(?:devD|d)efault: *)\\s*${ADDRESS}`,
  ].join('|'),
  'g',
);
export const BUNDLER_CONFIG =
  /^((vite|next|nuxt|astro|vue|webpack|rsbuild|rspack)(\.\w+)?\.config\.[cm]?[jt]s|proxy\.conf(ig)?\.\w+|setupProxy\.js)$/;
const LOCAL_URL = /["'`]((?:http|ws):\/\/(?:localhost|127\.0\.0\.1):\d+)/;
const OPTIONAL_TLS = /(?<=`http)\$\{[^}]*\}/;
/** A line where an address is only the fallback of a variable, or is printed. */
const NOT_FINAL = /env\b|getenv|default|^\s*(\|\||\?\?|[?:] )|\blog\b|print|console\.|logger|placeholder|example/i;

/** A line that chooses by the build's mode, and so has its local address for good in development. */
const BY_MODE = /(\b(NODE_ENV|MODE|DEV|PROD|is(Dev|Prod|Local)\w*|hostname)\b.*\?|^\s*[?:]) (?![^:]*(\|\||\?\?))/;

export const PUBLIC_PREFIXES: Record<string, RegExp> = {
  vite: /^VITE_/,
  'create-react-app': /^REACT_APP_/,
  'vue-cli': /^VUE_APP_/,
  expo: /^EXPO_PUBLIC_/,
  angular: /^NG_APP_/,
};

export function defaultsInSource(repo: Repository, files: string[]): Setting[] {
  return files
    .filter((file) => /localhost|127\.0\.0\.1|:\/\/|file:/.test(repo.text(file)))
    .flatMap((file) =>
      Array.from(developmentCode(repo, file).matchAll(DEFAULT_IN_SOURCE), (match) => {
        const [key = '', value = ''] = match.slice(1).filter(Boolean);
        return { key, variable: key, value, file };
      }),
    );
}

export function bundlerConfigs(repo: Repository, dir: string): string[] {
  return ['.', 'src', 'webpack'].flatMap((folder) => repo.filesIn(join(dir, folder), BUNDLER_CONFIG));
}

function writtenUrls(source: string, skipped: RegExp, label: string, file: string, takesModes = false): Setting[] {
  return source
    .split('\n')
    .filter((line) => !skipped.test(line) && (!NOT_FINAL.test(line) || (takesModes && BY_MODE.test(line))))
    .flatMap((line) => line.replace(OPTIONAL_TLS, '').match(LOCAL_URL)?.[1] ?? [])
    .map((value) => ({ key: `${label} ${value.split(':')[2]}`, value, file }));
}

/** The targets of a development server's proxy. No variable can change one that is written out. */
export function proxies(repo: Repository, dir: string): Setting[] {
  const files = bundlerConfigs(repo, dir);
  const settings = files.flatMap((file) => {
    const source = code(repo, file);
    return /proxy|rewrites/i.test(file + source) ? writtenUrls(source, /origin/i, 'proxy', file) : [];
  });
  const file = join(dir, 'package.json');
  const { proxy } = repo.json(file);
  return [
    ...defaultsInSource(repo, files),
    ...settings,
    ...(typeof proxy === 'string' ? [{ key: 'proxy', value: proxy, file }] : []),
  ];
}

/** The variables that give the port of a proxy's target, as in `localhost:${process.env.PORT ?? 3001}`. */
export function proxyPorts(repo: Repository, dir: string): Setting[] {
  return bundlerConfigs(repo, dir).flatMap((file) => {
    const source = code(repo, file);
    if (!/proxy|rewrites/i.test(file + source)) return [];
    return captures(source, /(?:localhost|127\.0\.0\.1):(?:\$\{([^}]+)\}|["'] *\+ *([^,\n]+))/g).flatMap((written) => {
      const defined = /^\w+$/.test(written) && source.match(new RegExp(`\\b${written}\\b[^=\\n]*= *(.+)`))?.[1];
      const [, key, value = ''] = (defined || written).match(/env\.(\w*PORT)\b(?:\D*(\d{4,5}))?/i) ?? [];
      return key ? { key, variable: key, value, file } : [];
    });
  });
}

/** Addresses that a browser application has for good: written out, or behind a variable that no bundler hands on. */
export function browserAddresses(repo: Repository, program: Program): Setting[] {
  const { dir, framework } = program;
  const configs = bundlerConfigs(repo, dir);
  const handsOn = configs.some((file) => /\bdefine\b|DefinePlugin|envPrefix|Environment/.test(code(repo, file)));
  const prefix = handsOn ? undefined : PUBLIC_PREFIXES[framework.id];
  const statics = ['public', 'static', 'src', 'src/assets'].flatMap((folder) =>
    repo.filesIn(join(dir, folder), /(config|settings|env)[\w.-]*\.(json|js)$/i),
  );
  const files = [...statics, ...program.sources(), ...libraryFiles(repo, program.libraries, 6)].filter(
    (file) => !/\.config\.|prod/.test(basename(file)) && /localhost:|127\.0\.0\.1:/.test(repo.text(file)),
  );
  return [
    ...defaultsInSource(repo, files).map((setting) =>
      prefix && !prefix.test(setting.key) ? { ...setting, variable: undefined } : setting,
    ),
    ...files.flatMap((file) =>
      writtenUrls(code(repo, file), /redirect|callback|origin/i, 'the API on', file, true).map((setting) => ({
        ...setting,
        fallback: true,
      })),
    ),
  ];
}
