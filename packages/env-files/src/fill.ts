import fs from 'node:fs';
import path from 'node:path';
import { type EnvLine, PLACEHOLDER_WORD, type StackConfig } from '@port-daddy/config';
import { foldersUpToGitRoot } from '@port-daddy/system';
import { commentedOut, type Draft, withValue } from './draft.ts';
import { linesOf, placeholderNote } from './placeholders.ts';
import { Secrets } from './secrets.ts';
import { combine, type Demand, type Shape } from './source/demand.ts';
import { searchDemands } from './source/search.ts';
import { type Decision, decide, needsEvidence } from './values/decide.ts';

export interface Filled {
  changes: Map<EnvLine, string>;
  secrets: string[];
}

/** `GITHUB` for `GITHUB_CLIENT_ID`: the keys of one vendor are used together. */
function vendorOf(name: string): string {
  return name
    .replace(/^(NEXT_PUBLIC|PUBLIC|VITE)_/, '')
    .replace(/(_(CLIENT|APP|API|ACCESS|SECRET|PUBLISHABLE|PUBLIC|PRIVATE|WEBHOOK|SIGNING|KEY|TOKEN|ID))+$/, '');
}

function isLaravel({ path: file, users }: Draft): boolean {
  return [path.dirname(file), ...users.map(({ cwd }) => cwd)].some((dir) => fs.existsSync(path.join(dir, 'artisan')));
}

function decideAll(draft: Draft, demands: ReadonlyMap<string, Demand>): Map<EnvLine, Decision> {
  const optional = ({ required, optional }: Demand = {}) => optional && !required;
  const keys = draft.settings.filter(({ role }) => role === 'key');
  const optionalVendors = new Set(
    keys.filter(({ name }) => optional(demands.get(name))).map(({ name }) => vendorOf(name)),
  );
  return new Map(
    draft.settings.map((setting) => {
      const { name, line } = setting;
      const demand = { ...demands.get(name), ...(name === 'APP_KEY' && isLaravel(draft) && { prefix: 'base64:' }) };
      return [
        line,
        draft.inherited ? { action: 'keep' } : decide(setting, demand, optionalVendors.has(vendorOf(name))),
      ];
    }),
  );
}

/** Decides the values of the files that are `wanted`. The other drafts have a say in the secrets that they share. */
export async function fill(
  config: StackConfig,
  drafts: Draft[],
  wanted: Draft[],
  homeDir: string,
): Promise<Map<Draft, Filled>> {
  const fresh = wanted.filter(({ inherited }) => !inherited);
  const names = new Set(fresh.flatMap(({ settings }) => settings.filter(needsEvidence).map(({ name }) => name)));
  const top = foldersUpToGitRoot(config.root).find(
    (dir) => fs.existsSync(path.join(dir, '.git')) && dir !== process.env.HOME,
  );
  const folders = [...fresh.flatMap(({ users }) => users.map(({ cwd }) => cwd)), config.root, top ?? config.root];
  const demands = await searchDemands(folders, names);
  const decisions = new Map(drafts.map((draft) => [draft, decideAll(draft, demands)]));

  const secrets = new Secrets(config, homeDir);
  for (const { file, expands } of config.envFiles ?? []) {
    for (const { name, value } of linesOf(file).toReversed()) if (name) secrets.adopt(name, value, expands);
  }
  const shapes = new Map<string, Shape>();
  for (const [{ name = '', value }, decision] of [...decisions.values()].flatMap((each) => [...each])) {
    if (decision.action === 'keep') secrets.adopt(name, value, true);
    if (decision.action === 'secret') shapes.set(name, combine(shapes.get(name) ?? {}, decision.shape));
  }

  return new Map(
    wanted.map((draft) => {
      const filled: Filled = { changes: new Map(), secrets: [] };
      for (const [line, decision] of decisions.get(draft) ?? []) {
        const { name = '', quote = '' } = line;
        const quoted = (value: string) => (/^['"`]/.test(value) ? value : quote + value + quote);
        if (decision.action === 'blank') filled.changes.set(line, withValue(line, quoted('')));
        if (decision.action === 'customary') filled.changes.set(line, withValue(line, quoted(decision.value)));
        if (decision.action === 'unset')
          filled.changes.set(line, commentedOut(line, '# optional, but refused when it is empty'));
        if (decision.action === 'secret') {
          filled.changes.set(line, withValue(line, quoted(secrets.valueFor(name, shapes.get(name) ?? {}))));
          filled.secrets.push(name);
        }
        if (decision.action === 'placeholder') {
          const note = decision.value.includes(PLACEHOLDER_WORD) ? '' : `${placeholderNote(decision.value)}\n`;
          filled.changes.set(line, note + withValue(line, quoted(decision.value)));
        }
      }
      return [draft, filled];
    }),
  );
}
