import { devServers, nodeServers } from '@port-daddy/frameworks';
import { text } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { nodeBuilds } from './builds.ts';
import { whyNodeExtra } from './extras.ts';
import { nodeInstalls } from './installs.ts';
import { isJavaScript } from './membership.ts';
import { nodePrograms } from './programs.ts';
import { nodeTools } from './tools.ts';

function packageName(repo: Repository): string | undefined {
  const [, scope, own] = text(repo.json('package.json').name).match(/^(?:@([^/]+)\/)?(.*)$/) ?? [];
  return scope && /^(root|monorepo|source|workspace|repo)$/.test(own ?? '') ? scope : own;
}

export const node: Ecosystem = {
  title: 'JavaScript',
  frameworks: [...devServers, ...nodeServers],
  manifests: ['package\\.json', 'project\\.json', 'deno\\.jsonc?'],
  programs: nodePrograms,
  alsoRuns: isJavaScript,
  names: [
    { rank: 10, read: packageName },
    { rank: 110, read: (repo) => repo.json(repo.first('.', 'deno.json', 'deno.jsonc')).name },
  ],
  builds: nodeBuilds,
  installs: nodeInstalls,
  tools: nodeTools,
  whyExtra: whyNodeExtra,
};
