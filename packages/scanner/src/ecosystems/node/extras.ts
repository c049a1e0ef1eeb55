import { markedBy } from '@port-daddy/frameworks';
import { basename } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { hasOtherPage } from '../../model/pages.ts';
import type { Program } from '../../model/program.ts';
import { isJavaScript } from './membership.ts';
import { packagesOf } from './packages.ts';
import { excludingWorkspace } from './workspaces.ts';

const DOCS_TOOLS = { packages: ['@astrojs/starlight', 'nextra', 'fumadocs-*', '@docusaurus/core', 'docus'] };

export function whyNodeExtra(repo: Repository, program: Program, apps: readonly Program[]): string | undefined {
  const { dir, unbuilt } = program;
  const found = packagesOf(repo).in(dir);
  if (found) {
    if (hasOtherPage(program, apps) && markedBy(DOCS_TOOLS, found.installed) && !/^(web|app)$/.test(basename(dir)))
      return 'it is documentation';
    if (dir !== '.' && repo.hasFolder(`${dir}/src-tauri`)) return 'it is a desktop app';
    if (/"https?:\/\/localhost/.test(JSON.stringify(found.manifest.dependencies ?? '')))
      return 'it installs a package from a running service';
    const isMember = (other: Program) => isJavaScript(repo, other) && !excludingWorkspace(repo, other.dir);
    if (excludingWorkspace(repo, dir) && apps.some(isMember)) return 'it is outside the workspace';
  }
  const isPlainService =
    found?.scripts.build && (found.scripts.dev || /(^|\/)(apps\/|services\/|(api|server|backend)$)/.test(dir));
  return unbuilt && !isPlainService ? `it runs ${unbuilt}, which is not built` : undefined;
}
