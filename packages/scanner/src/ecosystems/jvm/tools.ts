import lt from 'semver/functions/lt.js';
import { firstFound } from '../../files/data.ts';
import { upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Tools } from '../../model/program.ts';
import { pinnedVersion } from '../../source/version-files.ts';
import type { Build } from './builds.ts';
import { buildIn, jvmBuilds } from './builds.ts';
import { javaMajor, versionsOf } from './versions.ts';

/** Releases below the first number run on no long-term JDK after the second. The first row that applies counts. */
type Limits = readonly (readonly [below: string, jdk: number])[];

// biome-ignore format: one tool a line
const LIMITS = {
  boot: [['2.2.0', 8], ['2.5.0', 11], ['2.7.18', 17], ['3.0.0', 21], ['3.1.4', 17], ['3.5.7', 21]],
  lombok: [['1.18.4', 8], ['1.18.22', 11], ['1.18.30', 17], ['1.18.40', 21]],
  kotlin: [['1.6.0', 11], ['1.9.20', 17], ['2.3.0', 21]],
  gradle: [['5.0.0', 8], ['7.3.0', 11], ['8.5.0', 17], ['9.1.0', 21]],
  // It uses JAXB, which left the JDK after 8.
  jjwt: [['0.10.0', 8]],
} satisfies Record<string, Limits>;
/** From 23 on, javac no longer looks for these on the class path. */
const PROCESSORS = /^(lombok|mapstruct-processor|querydsl-apt|hibernate-jpamodelgen)$/;
const OLDEST = 8;
/** Of a release that was only briefly supported, the next that conda-forge has. */
const nextAvailable = (jdk: number) => (jdk > 11 && jdk < 17 ? 17 : jdk === 18 || jdk === 19 ? 20 : jdk);

function limitOf(rows: Limits, version: string | undefined): number {
  return (version && rows.find(([below]) => lt(version, below))?.[1]) || Infinity;
}

function spanOf(repo: Repository, build: Build): { lowest: number; highest: number } {
  const versions = versionsOf(repo, build);
  const { language = OLDEST, isExact, refused = Infinity } = versions;
  const lowest = Math.max(language, versions.boot && !lt(versions.boot, '3.0.0') ? 17 : OLDEST);
  const has = (name: RegExp) => build.dependencies.some((dependency) => name.test(dependency));
  const highest = Math.min(
    refused - 1,
    limitOf(LIMITS.boot, versions.boot),
    limitOf(LIMITS.lombok, versions.lombok),
    limitOf(LIMITS.kotlin, versions.kotlin),
    limitOf(LIMITS.gradle, build.tool === 'gradle' ? versions.tool : undefined),
    limitOf(LIMITS.jjwt, has(/jaxb|xml\.bind/) ? undefined : versions.jjwt),
    build.tool === 'maven' && has(PROCESSORS) ? 21 : Infinity,
    language < OLDEST ? OLDEST : Infinity,
    isExact && versions.language ? lowest : Infinity,
  );
  return { lowest, highest };
}

function pinned(repo: Repository, dir: string, name: string, ...ownFiles: string[]): string | undefined {
  const sdkman = repo.text(repo.nearest(dir, '.sdkmanrc')).match(new RegExp(`^${name} *= *(\\S+)`, 'm'))?.[1];
  return pinnedVersion(repo, dir, ownFiles, name) ?? sdkman;
}

/** One JDK builds all the modules of a root. */
function javaRange(repo: Repository, build: Build): string {
  const spans = jvmBuilds(repo)
    .filter(({ root, tool }) => root === build.root && tool === build.tool)
    .map((module) => spanOf(repo, module));
  const lowest = Math.max(...spans.map((span) => span.lowest));
  const pin = javaMajor(pinned(repo, build.dir, 'java', '.java-version'));
  if (pin && pin >= lowest) return String(pin);
  const highest = Math.max(nextAvailable(lowest), Math.min(...spans.map((span) => span.highest)));
  if (highest === lowest) return String(lowest);
  return highest === Infinity ? `>=${lowest}` : `>=${lowest} <=${highest}`;
}

export function jvmTools(repo: Repository, dir: string): Tools {
  const build = firstFound(upward(dir), (folder) => buildIn(repo, folder));
  if (!build) return {};
  const java = javaRange(repo, build);
  const asked = pinned(repo, dir, build.tool)?.match(/^\d+(\.\d+){0,2}/)?.[0] ?? versionsOf(repo, build).tool;
  // Maven builds what its older releases did, and Gradle does so within a major version.
  return build.tool === 'maven'
    ? { java, maven: asked ? `>=${asked}` : '*' }
    : { java, 'conda:gradle': asked?.split('.')[0] ?? '*' };
}
