import coerce from 'semver/functions/coerce.js';
import { at, firstFound } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import { code } from '../../source/source-files.ts';
import type { Build } from './builds.ts';
import { artifactOf, configured, pomOf } from './pom.ts';

/** The versions in a build that bear on which JDK can run it, each with three numbers. */
export interface Versions {
  /** The Java that the source is written for. */
  language?: number;
  /** Whether only that very JDK builds it. */
  isExact: boolean;
  /** The first JDK that the build itself refuses. */
  refused?: number;
  boot?: string;
  lombok?: string;
  kotlin?: string;
  jjwt?: string;
  /** Of Maven or Gradle, as the wrapper or the build asks for it. */
  tool?: string;
}

/** The major version in `17`, `1.8`, `VERSION_1_8` or `temurin-21.0.2+13`. */
export function javaMajor(written: string | undefined): number | undefined {
  return Number(written?.replace(/^[a-z]+64-/, '').match(/(?:1[._](?=[5-9](?!\d)))?(\d+)/)?.[1]) || undefined;
}

const full = (written: string | undefined) => (written?.includes('${') ? undefined : coerce(written)?.version);

function mavenVersions(repo: Repository, { file }: Build): Versions {
  const pom = pomOf(repo, file);
  const managed = pom.all('dependencyManagement', 'dependencies', 'dependency');
  const plugins = pom.all('build', 'plugins', 'plugin');
  const elements = [...pom.all('parent'), ...managed, ...plugins, ...pom.all('dependencies', 'dependency')];
  const versionOf = (name: RegExp) =>
    firstFound(elements, (item) => (name.test(artifactOf(item)) ? full(pom.filled(at(item, 'version'))) : undefined));
  const enforced = (rule: string) => configured(pom, 'maven-enforcer-plugin', 'rules', rule, 'version')[0];
  const [, lowest, highest, bracket] =
    enforced('requireJavaVersion')?.match(/^[[(]?([\d.]*)(?:,\s*([\d.]+)(.))?/) ?? [];
  const levels = [
    ...['release', 'target', 'source'].flatMap((name) => [
      ...configured(pom, 'maven-compiler-plugin', name),
      pom.property(`maven.compiler.${name}`),
    ]),
    pom.property('java.version'),
    lowest,
  ].flatMap((level) => javaMajor(level) ?? []);
  const last = javaMajor(highest);
  return {
    language: levels.length > 0 ? Math.max(...levels) : undefined,
    isExact: pom.files.some((other) => repo.text(other).includes('--enable-preview')),
    refused: last && (bracket === ']' ? last + 1 : last),
    boot: versionOf(/^spring-boot-(starter-parent|parent|dependencies|maven-plugin|starter(-web)?)$/),
    lombok: versionOf(/^lombok$/) ?? full(pom.property('lombok.version')),
    kotlin: full(pom.property('kotlin.version')),
    jjwt: versionOf(/^jjwt$/),
    tool: full(enforced('requireMavenVersion')),
  };
}

function gradleVersions(repo: Repository, { dir, root, script }: Build): Versions {
  const atRoot = repo.filesIn(root, /^(build|settings)\.gradle(\.kts)?$/).map((file) => code(repo, file));
  const tables = ['gradle.properties', 'gradle/libs.versions.toml'].map((name) => code(repo, repo.nearest(dir, name)));
  const source = [script, ...atRoot, ...tables].join('\n');
  const versionAfter = (name: string) =>
    full(
      source.match(
        new RegExp(`(?:${name})(?:[-_.]?version)?["')]* *(?:version|[:=])[ ("']*(\\d+\\.[\\d.]+)`, 'i'),
      )?.[1],
    );
  const toolchain = /(?:JavaLanguageVersion\.of|jvmToolchain)\(\s*["']?(\d+)/.exec(source)?.[1];
  const level =
    /(?:(?:source|target)Compatibility|jvmTarget|options\.release|^java(?:Version)?\b)[ =(][^\d\n]*([\d._]+)/m;
  const wrapper = repo.text(repo.nearest(dir, 'gradle/wrapper/gradle-wrapper.properties'));
  return {
    language: javaMajor(toolchain ?? level.exec(source)?.[1]),
    isExact: /JavaLanguageVersion\.of|jvmToolchain|--enable-preview/.test(source),
    boot: versionAfter('org\\.springframework\\.boot|spring-boot-gradle-plugin|spring[-_]?boot'),
    lombok: versionAfter('projectlombok:lombok'),
    kotlin: versionAfter('kotlin\\("jvm|kotlin\\.jvm|\\bkotlin'),
    jjwt: versionAfter('jsonwebtoken:jjwt'),
    tool: full(wrapper.match(/^distributionUrl.*gradle-([\d.]+)/m)?.[1]),
  };
}

export function versionsOf(repo: Repository, build: Build): Versions {
  return build.tool === 'maven' ? mavenVersions(repo, build) : gradleVersions(repo, build);
}
