import { scriptsBehind } from '@port-daddy/frameworks';
import { filesOfScript, localScripts } from '../ecosystems/node/local-scripts.ts';
import { packageManagerOf, runProgram, runScript } from '../ecosystems/node/package-manager.ts';
import type { NodePackage } from '../ecosystems/node/packages.ts';
import { isMigrationPackage } from '../ecosystems/node/packages.ts';
import { oneOf } from '../files/data.ts';
import { relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { guideFor } from '../source/instructions.ts';
import type { PackageSite, Step } from './schema-tool.ts';

/** The names of scripts that migrate, the best first. */
export const migratingScripts = ({ scriptPrefix: tool }: PackageSite) => [
  oneOf(`${tool}(migrate|migrations?)[:_-](apply[:_-])?(local|dev)`),
  oneOf(`db:deploy ${tool}(migrate|migrations?)[:_-]deploy`),
  oneOf(`${tool}migrate`),
  oneOf(`${tool}(migrate|migrations?)[:_-](up|run|latest|apply|db) (run|apply)[:_-]migrations? ${tool}migrations?`),
];
export const pushingScripts = ({ scriptPrefix: tool }: PackageSite) => [
  oneOf(`${tool}(db[:_-])?push([:_-](local|dev))? ${tool}schema[:_-](push|sync)`),
];
/** These ask questions, write new migrations or drop data. */
const NOT_UNATTENDED =
  /migrate dev|reset|drop|fresh|rollback|revert|(?<!prisma )generate|:(make|create)\b|watch|data-loss|seed/;

/** How a package's database gets its schema. */
export interface Way {
  /** The file that shows it. */
  file: string;
  /** The names of the scripts that may do it, and what such a script has to run. */
  scripts?: readonly RegExp[];
  runs?: RegExp;
  /** What does it where no script does. */
  command?: string;
  inputs?: string[];
  outputs?: string[];
  once?: boolean;
  /** The files that say which database it opens, besides its script and the tools' configs. */
  connects?: string[];
  /** The command can reach nothing but a local store. */
  local?: boolean;
}

/** Some projects keep old migrations, and tell people to push the schema instead, also through a script for set-up. */
export function prefersPush(repo: Repository, { dir, scripts }: NodePackage): boolean {
  const guide = guideFor(repo, dir);
  const told = Object.keys(scripts).filter((name) => /setup|init|bootstrap/.test(name) && guide.includes(name));
  const text = [guide, ...told.map((name) => scripts[name])].join('\n');
  return /(db|kit|prisma)[: ]push/.test(text) && !/[: ]migrat(e|ion:)/.test(text);
}

/** Migrates by a script of the package that is safe to run unattended, or else by the tool's own command. */
export function packageMigration(site: PackageSite, way: Way): Step | undefined {
  const { repo, packages, found } = site;
  const dedicated = isMigrationPackage(found);
  const names = [...(way.scripts ?? migratingScripts(site)), ...(dedicated ? [/^start$/, /^dev$/] : [])];
  const script = localScripts(found, names).find((name) => {
    const text = scriptsBehind(found.scripts, name);
    return !NOT_UNATTENDED.test(text) && (way.runs?.test(text) ?? true);
  });
  const manager = packageManagerOf(repo, found.dir);
  const cmd = script ? runScript(manager, script) : way.command && runProgram(manager, way.command);
  if (!cmd) {
    const patterns = migratingScripts(site);
    const unusable = Object.keys(found.scripts).find((name) => patterns.some((pattern) => pattern.test(name)));
    if (unusable && !packages.isWorkspaceRoot(found))
      repo.leaveOut(found.file, `the script "${unusable}", which is not safe to run unattended`);
    return undefined;
  }
  const own = script ? filesOfScript(repo, found, script) : [];
  const fallback = dedicated ? ['**/*.{sql,js,mjs,cjs,ts}'] : ['**/*.sql', relative(found.dir, own[0] ?? found.file)];
  return {
    file: way.file,
    finding: script ? `the script "${script}" migrates and ends` : `${way.command} applies it`,
    cmd,
    script: script && scriptsBehind(found.scripts, script),
    role: dedicated ? undefined : 'migrate',
    inputs: way.once ? undefined : way.inputs?.length ? way.inputs : fallback,
    outputs: way.outputs,
    once: way.once,
    connects: way.local ? undefined : [...own, ...(way.connects ?? []), ...site.configs()],
  };
}
