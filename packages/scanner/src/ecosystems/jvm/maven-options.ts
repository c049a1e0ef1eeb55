import { at, keys, text, texts, unique } from '../../files/data.ts';
import { dirname, isWithin, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Build } from './builds.ts';
import type { Pom } from './pom.ts';
import { configured, executionsOf, pomOf, usesPlugin } from './pom.ts';
import { versionsOf } from './versions.ts';

/** The property that skips a goal of frontend-maven-plugin, where it is not named after the goal. */
const INSTALLERS: Record<string, string> = {
  'install-node-and-npm': 'installnodenpm',
  'install-node-and-yarn': 'installyarn',
  'install-node-and-pnpm': 'installnodepnpm',
  'install-node-and-corepack': 'installnodecorepack',
  'install-bun': 'installbun',
};
/** Plugins that rewrite the source, or fail a build for its style. */
const CHECKS: Record<string, string> = {
  'spotless-maven-plugin': '-Dspotless.apply.skip -Dspotless.check.skip',
  'maven-checkstyle-plugin': '-Dcheckstyle.skip',
  'spring-javaformat-maven-plugin': '-Dspring-javaformat.skip',
  'fmt-maven-plugin': '-Dfmt.skip',
  'formatter-maven-plugin': '-Dformatter.skip',
  'impsort-maven-plugin': '-Dimpsort.skip',
  'prettier-maven-plugin': '-Dprettier.skip',
  'license-maven-plugin': '-Dlicense.skip',
};
/** With no phase given, a plugin's own may be an early one. */
const BEFORE_A_RUN = /^(validate|initialize|compile|(generate|process)-.*|)$/;

function earlyExecutions(pom: Pom, plugin: string): unknown[] {
  const executions = usesPlugin(pom, plugin) ? executionsOf(pom, plugin) : [];
  return executions.filter((execution) => BEFORE_A_RUN.test(text(at(execution, 'phase'))));
}

/** Whether the front end that a module bundles has a development server, which then runs as a service of its own. */
function hasLiveFrontEnd(repo: Repository, pom: Pom, dir: string): boolean {
  const named = ['frontend-maven-plugin', 'exec-maven-plugin']
    .flatMap((plugin) => configured(pom, plugin, 'workingDirectory'))
    .map((folder) => join(dir, folder.replace(/^\$\{(project\.)?basedir\}\/?/, '')));
  return repo
    .manifests(/^package\.json$/)
    .filter((file) => isWithin(file, dir) || named.includes(dirname(file)))
    .some((file) => keys(repo.json(file).scripts).some((script) => /^(dev|start|serve)$/.test(script)));
}

function frontEndOptions(pom: Pom): string[] {
  const mentions = (plugin: string, pattern: RegExp) => pattern.test(JSON.stringify(earlyExecutions(pom, plugin)));
  const goals = earlyExecutions(pom, 'frontend-maven-plugin').flatMap((step) => texts(at(step, 'goals', 'goal')));
  return [
    ...goals.map((goal) => `-Dskip.${INSTALLERS[goal] ?? goal}`),
    ...(mentions('exec-maven-plugin', /"executable":"(npm|yarn|pnpm|ng)\b/) ? ['-Dexec.skip'] : []),
    // Ant fails when the bundle that it copies is not there.
    ...(mentions('maven-antrun-plugin', /"copy".*\/(build|dist)\b/) ? ['-Dmaven.antrun.skip'] : []),
  ];
}

/** From 23 on, javac runs Lombok only when it is told to. An IDE does so by itself. */
function processorOptions(repo: Repository, build: Build): string[] {
  const isTold = repo.text(build.file).includes('annotationProcessorPaths');
  const isNew = (versionsOf(repo, build).language ?? 0) >= 23;
  return isNew && !isTold && build.dependencies.includes('lombok') ? ['-Dmaven.compiler.proc=full'] : [];
}

/** Options with which Maven builds what a run in development needs, and no more. */
export function mavenOptions(repo: Repository, modules: readonly Build[]): string[] {
  return unique(
    modules.flatMap((build) => {
      const pom = pomOf(repo, build.file);
      const checks = Object.entries(CHECKS).filter(([plugin]) => earlyExecutions(pom, plugin).length > 0);
      return [
        ...(hasLiveFrontEnd(repo, pom, build.dir) ? frontEndOptions(pom) : []),
        ...checks.map(([, option]) => option),
        ...processorOptions(repo, build),
      ];
    }),
  );
}
