import { type DevServer, devServers, markedBy } from '@port-daddy/frameworks';
import { join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { withHealthRoute, withUsualPorts } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { code } from '../../source/source-files.ts';
import type { NodePackage, NodePackages } from './packages.ts';

const CONFIG_FILE = /^(vite|next|nuxt|astro|svelte|vue|webpack|rsbuild|rspack)(\.\w+)?\.config\.[cm]?[jt]s$/;
const VIEW_LIBRARIES = {
  react: 'React',
  vue: 'Vue',
  svelte: 'Svelte',
  'solid-js': 'Solid',
  preact: 'Preact',
  lit: 'Lit',
};

/** Several frameworks run `vite`, so dependencies choose among the rows that match a command. */
export function devServerFor(words: string[], installed: string[]): DevServer | undefined {
  const command = words.join(' ');
  const rows = devServers.filter(({ runs }) => runs.test(command));
  return rows.find((row) => markedBy(row, installed)) ?? rows.find(({ id }) => id === 'vite') ?? rows[0];
}

function configOf(repo: Repository, dir: string): string {
  return repo
    .filesIn(dir, CONFIG_FILE)
    .map((file) => code(repo, file))
    .join('\n');
}

/** Libraries run a bundler's server too, for a playground or out of habit. */
export function isLibraryPreview(
  repo: Repository,
  packages: NodePackages,
  found: NodePackage,
  server: DevServer,
): boolean {
  const isImported = packages.isUsed(found) && ['exports', 'main', 'types'].some((key) => key in found.manifest);
  if (isImported && /(^|\/)(packages|libs)\//.test(found.dir) && server.type !== 'server' && server.id !== 'vite')
    return true;
  if (server.id === 'storybook') return packages.isUsed(found);
  if (!/^(vite|webpack|parcel|sveltekit)$/.test(server.id)) return false;
  if (found.installed.includes('@sveltejs/package') || /\blib: *\{/.test(configOf(repo, found.dir)))
    return packages.looksLikeLibrary(found);
  const page = repo.first(
    found.dir,
    'index.html',
    'src/index.html',
    'public/index.html',
    'client/index.html',
    'src/app.html',
  );
  return !page && (packages.looksLikeLibrary(found) || 'module' in found.manifest);
}

function fileRoute(repo: Repository, dir: string): { file: string; path: string } | undefined {
  for (const path of ['/api/health', '/health', '/api/healthz', '/healthz']) {
    const stems = ['app', 'src/app'].map((app) => `${app}${path}/route`);
    if (path.startsWith('/api')) stems.push(`pages${path}`, `src/pages${path}`);
    const file = repo.first(dir, ...stems.flatMap((stem) => [`${stem}.ts`, `${stem}.js`]));
    if (file && /\bGET\b|export default/.test(repo.text(file))) return { file, path };
  }
  return undefined;
}

function describedAsVite(repo: Repository, program: Program, config: string, installed: string[]): Program {
  const view = Object.entries(VIEW_LIBRARIES).find(([name]) => installed.includes(name));
  const titled = view ? { ...program, title: `Vite + ${view[1]}` } : program;
  const page = repo.first(program.dir, 'index.html');
  return page && !/https:(?!\/)|mkcert|basicSsl|\broot:|appType/.test(config)
    ? withHealthRoute(titled, '/', page)
    : titled;
}

function describedAsNext(repo: Repository, program: Program, config: string): Program {
  const { dir } = program;
  const hasAppRouter = ['app', 'src/app'].some((app) => repo.hasFolder(join(dir, app)));
  const titled = hasAppRouter ? { ...program, title: 'Next.js (App Router)' } : program;
  const guarded = [dir, join(dir, 'src')].some(
    (folder) => repo.filesIn(folder, /^(middleware|proxy)\.[jt]s$/).length > 0,
  );
  const route = guarded || config.includes('basePath') ? undefined : fileRoute(repo, dir);
  return route ? withHealthRoute(titled, route.path, route.file) : titled;
}

/** Adds what a framework's files say: its flavour, the port in its config, and a route that is sure to answer. */
export function describedAsDevServer(repo: Repository, found: Program, installed: string[]): Program {
  const config = configOf(repo, found.dir);
  const port = config.match(/\b(?:server|devServer): *\{[^}]*?\bport:[^\n,]*?(\d{4,5})/)?.[1];
  const program = withUsualPorts(found, port ? [Number(port)] : []);
  if (program.framework.id === 'vite') return describedAsVite(repo, program, config, installed);
  return program.framework.id === 'next' ? describedAsNext(repo, program, config) : program;
}
