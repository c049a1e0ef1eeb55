import { execFile } from 'node:child_process';
import path from 'node:path';
import { locate } from '@port-daddy/toolchain';
import { foldersOf, manifestIn, shown, textOf } from '../disk.ts';
import type { Advice, OutputRow, Scene } from '../scene.ts';

/** What an older Node lacks, by the first long-term version that has it. */
const FEATURES: [major: number, lack: RegExp][] = [
  [
    24,
    /(URLPattern|DisposableStack|Float16Array) is not defined|(Promise\.try|RegExp\.escape|Error\.isError) is not a function/,
  ],
  [
    22,
    /(No such built-in module: |Cannot find module ')node:sqlite|Unknown file extension "\.[cm]?ts"|(bad option: |node: )--(experimental-(strip|transform)-types|experimental-sqlite|env-file-if-exists|run)\b|(\.withResolvers|(Object|Map)\.groupBy|Array\.fromAsync|\.globSync|\.(union|intersection|difference)) is not a function|(WebSocket|Iterator|navigator) is not defined|export named '(glob|globSync|registerHooks)'/,
  ],
  [20, /bad option: --(env-file|watch)\b|\.(toSorted|toReversed|hash|styleText) is not a function|File is not defined/],
];

async function runningVersion({ output, cwd, env }: Scene): Promise<string | undefined> {
  const said = output.map((line) => /^Node\.js v(\d+\.\d+\.\d+)/.exec(line)?.[1]).findLast(Boolean);
  const node = locate('node', cwd, env);
  if (said || !node) return said;
  // Without the service's NODE_OPTIONS, which may be the very thing that fails.
  const options = { cwd, env: { ...env, NODE_OPTIONS: '' }, timeout: 2000, killSignal: 'SIGKILL' } as const;
  return new Promise((resolve) => {
    try {
      execFile(node, ['--version'], options, (_, stdout) => resolve(/^v(\d+\.\d+\.\d+)/.exec(stdout)?.[1]));
    } catch {
      resolve(undefined);
    }
  });
}

const pin = (range: string) => `Set "tools": { "node": "${range}" } in the config, and pd fetches it.`;

async function mismatch(scene: Scene, asked: [by: string, range: string][]): Promise<Advice | undefined> {
  const { default: semver } = await import('semver');
  const [by, range] = asked.find(([, text]) => text && semver.validRange(text)) ?? [];
  const version = range && (await runningVersion(scene));
  if (!range || !version || semver.satisfies(version, range)) return undefined;
  const cause = `Node ${version} is too ${semver.gtr(version, range) ? 'new' : 'old'}: ${by} asks for ${range}.`;
  return { cause, fix: pin(range) };
}

/** Many projects run on another Node than they name, so this comes after every error that has a row. */
export function pinnedNode(scene: Scene): Promise<Advice | undefined> {
  const asked = foldersOf(scene).flatMap((dir): [string, string][] => {
    const files = ['.nvmrc', '.node-version'].map((name) => path.join(dir, name));
    const engines = manifestIn(dir).engines?.node;
    return [
      [shown(path.join(dir, 'package.json'), scene), typeof engines === 'string' ? engines : ''],
      ...files.map((file): [string, string] => [shown(file, scene), textOf(file)?.trim().replace(/^v/, '') ?? '']),
    ];
  });
  return mismatch(scene, asked);
}

const RANGE = String.raw`((?:[<>=^~]{1,2} ?)?v?\d[\d.x]{0,12}\+?(?:(?: \|\| | or | )(?:[<>=^~]{1,2} ?)?\d[\d.x]{0,12}\+?){0,5})`;

export const NODE_ROWS: OutputRow[] = [
  {
    id: 'Node refused',
    symptoms: [
      new RegExp(String.raw`(?:requires|needs) (?:at least )?Node(?:\.js)?(?: version)?(?: of)? "?${RANGE}`, 'i'),
      new RegExp(String.raw`Node(?:\.js)? version "?${RANGE}"? is required`, 'i'),
      new RegExp(`(?:engine "node" is incompatible.{0,40}Expected version |^Expected version: )"?${RANGE}`),
      new RegExp(`(?:upgrade Node(?:\\.js)? to a supported version: |Required: \\{"node":)"${RANGE}`),
    ],
    advise(scene, said) {
      const range = said
        .replace(/\.$/, '')
        .replace(/ or /g, ' || ')
        .replace(/^v?([\d.]+)$/, '>=$1')
        .replace(/([\d.]+)\+/g, '>=$1');
      return mismatch(scene, [['its output', range]]);
    },
  },
  {
    id: 'Node too old',
    symptoms: FEATURES.map(([, lack]) => new RegExp(`(${lack.source})`)),
    async advise(scene, said) {
      const [major = 0] = FEATURES.find(([, lack]) => lack.test(said)) ?? [];
      const version = await runningVersion(scene);
      if (!version || Number.parseInt(version, 10) >= major) return undefined;
      const cause = `Node ${version} is too old: it uses something that Node ${major} has.`;
      return (await pinnedNode(scene)) ?? { cause, fix: pin(String(major)) };
    },
  },
  {
    id: 'Node too new',
    symptoms: [/(ERR_OSSL_EVP_UNSUPPORTED|digital envelope routines::unsupported)/, /Unexpected identifier '(assert)'/],
    async advise(scene, said) {
      const advice =
        said === 'assert'
          ? { cause: 'Its Node is too new: from 22 on, an import takes "with" and not "assert".', fix: pin('20') }
          : {
              cause: 'Its Node is too new for the hash that its bundler uses.',
              fix: 'Set "NODE_OPTIONS": "--openssl-legacy-provider" in its "env".',
            };
      return (await pinnedNode(scene)) ?? advice;
    },
  },
  {
    id: 'addon of another Node',
    symptoms: [/compiled against a different Node\.js version|NODE_MODULE_VERSION \d+/],
    advise: async (scene) =>
      (await pinnedNode(scene)) ?? {
        cause: 'A native addon was built under another version of Node.',
        fix: `Run: pd exec ${scene.name} -- npm rebuild`,
      },
  },
];
