import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, withoutLinks } from '@port-daddy/system';
import { asSemver } from '../../conda/versions.ts';
import { locate } from '../../programs.ts';
import { ask } from '../../sources/path.ts';
import type { Supply } from '../../sources/source.ts';
import type { Errand } from '../../tools/tool.ts';
import { onPath } from '../answers.ts';
import { writeTrustStore } from '../certificates.ts';
import type { Toolchain } from '../toolchain.ts';

/** Up to Java 8, version N was written 1.N. */
const withoutOne = (text: string) => text.replace(/(?<![\d.])1\.([5-9])\b/g, '$1');

/** A JDK tells its version in a file, which spares the start of a JVM. A JRE has no `javac`, and builds nothing. */
function jdkAt(home: string | undefined): Supply[] {
  const file = home && locate('bin/javac', home, {}) && locate('bin/java', home, {});
  const written = home && /^JAVA_VERSION="(.+)"/m.exec(readIfPresent(path.join(home, 'release')) ?? '')?.[1];
  if (!file || !written) return [];
  const version = asSemver(withoutOne(written).replace('_', '.').replace(/-.*/, ''));
  return [{ ...onPath('java', file, version), variables: { JAVA_HOME: home } }];
}

/** Java 8 keeps its `java` in a JRE inside the JDK. */
const outOfJre = (home: string) => home.replace(/\/jre$/, '');
const homeOf = (java: string) => outOfJre(path.resolve(withoutLinks(java), '../..'));

async function* installed(errand: Errand) {
  // Maven and Gradle look here first too.
  yield* jdkAt(errand.env.JAVA_HOME);
  const file = locate('java', errand.cwd, errand.env);
  if (!file) return;
  if (fs.existsSync(path.join(homeOf(file), 'release'))) return yield* jdkAt(homeOf(file));
  // A shim, or the stub of macOS, which fails when no Java is installed.
  const { ok, stderr } = await ask(file, ['-XshowSettings:properties', '-version'], errand);
  const home = ok && /^\s*java\.home = (.+)$/m.exec(stderr)?.[1];
  if (home) yield* jdkAt(outOfJre(home));
}

export const java: Toolchain = {
  commands: ['java', 'javac', 'jar'],
  install: 'Install a JDK: https://adoptium.net',
  package: 'openjdk',
  serves: ['mvn', 'mvnw', 'gradle', 'gradlew'],
  lines: ['17', '21', '25'],
  nearest: 'minor',
  range: withoutOne,
  pinFiles: ['.java-version'],
  question: { args: ['-version'], answer: /version "(\d+)/ },
  installed,
  equip({ stored, variables }, { cwd, env, mayFetch }) {
    const JAVA_HOME = variables.JAVA_HOME ?? stored?.dir ?? '';
    if (!stored) {
      const isFirst = homeOf(locate('java', cwd, env) ?? '/') === withoutLinks(JAVA_HOME);
      return { variables: { JAVA_HOME }, folders: isFirst ? [] : [path.join(JAVA_HOME, 'bin')] };
    }
    const security = ['jre/lib/security', 'lib/security'].map((dir) => path.join(JAVA_HOME, dir)).find(fs.existsSync);
    // A JVM prefers this file to its `cacerts`. JAVA_TOOL_OPTIONS would put a line into every log.
    if (security && mayFetch) writeTrustStore(path.join(security, 'jssecacerts'), env);
    return { variables: { JAVA_HOME } };
  },
};

/** Without its dependency on a JDK, so that it runs on the project's. */
const ON_THE_JVM = { alone: true, needs: () => ['java'], nearest: 'major' } as const;

export const maven: Toolchain = {
  ...ON_THE_JVM,
  commands: ['mvn'],
  install: 'Install Maven: https://maven.apache.org/install.html',
  package: 'maven',
  lines: ['3'],
  wrapper: 'mvnw',
  question: { args: ['--version'], answer: /Apache Maven (\d+)\.(\d+)\.(\d+)/ },
};

export const gradle: Toolchain = {
  ...ON_THE_JVM,
  commands: ['gradle'],
  install: 'Install Gradle: https://gradle.org/install/',
  package: 'gradle',
  wrapper: 'gradlew',
  question: { args: ['--version'], answer: /^Gradle (\d+)\.(\d+)(?:\.(\d+))?/m },
};
