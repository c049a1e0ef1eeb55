import path from 'node:path';
import satisfies from 'semver/functions/satisfies.js';
import valid from 'semver/functions/valid.js';
import { doubt } from './doubt.ts';
import type { Manager } from './manager.ts';
import { foldersUpFrom, isRecord, manifestIn, type Project } from './project.ts';

/** Yarn rewrites these fields, or fills them in from other files. */
const REWRITTEN_BY_YARN =
  /npm_package_(author|bugs|bundled?Dep|contributors|description|homepage|keywords|license|maintainers|man|readme|repository)\w*/;

/** For the fields that make a manager refuse a package, or hand over to another version of itself or of Node. */
export function assertPlainPackage({ name, version }: Manager, { dir, manifest, rootManifest }: Project): void {
  const has = (field: string) => doubt(`a package.json has "${field}"`);
  for (const { devEngines, pnpm } of [manifest, rootManifest]) {
    if (devEngines && name !== 'yarn') has('devEngines');
    for (const field of name === 'pnpm' && isRecord(pnpm) ? ['executionEnv', 'configDependencies'] : [])
      if ((pnpm as Record<string, unknown>)[field]) has(`pnpm.${field}`);
  }
  for (const field of name === 'npm' ? [] : ['os', 'cpu', 'libc']) if (manifest[field]) has(field);
  const isName = (value: unknown) => typeof value === 'string' && /^(@[\w.-]+\/)?[A-Za-z0-9][\w.-]*$/.test(value);
  if (manifest.name !== undefined && !isName(manifest.name)) doubt('its package has an unusual name');
  if (manifest.version !== undefined && valid(String(manifest.version)) !== manifest.version)
    doubt('its package has an unusual version');
  for (const folder of name === 'npm' ? [] : foldersUpFrom(dir)) {
    const wanted = String(manifestIn(folder)?.packageManager ?? '').split('+')[0];
    if (wanted && wanted !== `${name}@${version}`)
      doubt(`${path.join(folder, 'package.json')} asks for ${wanted}, and this is ${name} ${version}`);
  }
}

/** pnpm and Yarn check `engines` before they run a script. */
export function assertEnginesFit({ name, version }: Manager, project: Project, userAgent = ''): void {
  const versions: Record<string, string | undefined> = { [name]: version, node: /node\/v(\S+)/.exec(userAgent)?.[1] };
  for (const { engines } of name === 'npm' ? [] : [project.manifest, project.rootManifest]) {
    if (engines !== undefined && !isRecord(engines)) doubt('its "engines" are not plain');
    for (const [engine, range] of Object.entries(engines ?? {})) {
      const isAnotherManager = engine !== name && /^(npm|pnpm|yarn|bun)$/.test(engine);
      if (!isAnotherManager && !satisfies(versions[engine] ?? '', String(range)))
        doubt(`"engines" asks for ${engine} ${range}`);
    }
  }
}

/** For the scripts that a manager does not hand to the shell as they are. */
export function assertPlainScript({ name }: Manager, event: string, text: unknown): void {
  const rewrites = { npm: /^(\.[/\\])?node_modules[/\\].bin[/\\]/, pnpm: /^npx only-allow pnpm$/, yarn: /node-gyp/ };
  if (typeof text !== 'string' || text.trim() === '' || /\0|\\$/.test(text) || rewrites[name].test(text))
    doubt(`${name} has its own reading of the script "${event}"`);
  const variable = name === 'yarn' && REWRITTEN_BY_YARN.exec(text)?.[0];
  if (variable) doubt(`the script "${event}" uses ${variable}`);
}
