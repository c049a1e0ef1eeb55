import { buildIn, launcher } from '../ecosystems/jvm/builds.ts';
import type { Pom } from '../ecosystems/jvm/pom.ts';
import { configured, pomOf, usesPlugin } from '../ecosystems/jvm/pom.ts';
import { needsReactor } from '../ecosystems/jvm/reactor.ts';
import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { EMBEDDED_URL } from '../model/infrastructure.ts';
import type { Program } from '../model/program.ts';
import type { SchemaTool, Step } from './schema-tool.ts';

const jdbc = (url: string, user: string, password: string) =>
  Object.fromEntries(
    Object.entries({ postgres: 'postgresql', mysql: 'mysql', mariadb: 'mariadb' }).map(([preset, scheme]) => [
      preset,
      { [url]: `jdbc:${scheme}://localhost`, [user]: '', [password]: '' },
    ]),
  );

/** The module of an application that has a tool's Maven plugin, and not the library that would run it at start-up. */
function onlyPlugin(repo: Repository, app: Program, id: string): Pom | undefined {
  const names = [...app.dependencies.keys()].filter((name) => name.includes(id));
  const build = buildIn(repo, app.dir);
  const pom = build?.tool === 'maven' ? pomOf(repo, build.file) : undefined;
  const isOff = app.settings.some(({ key, value }) => key === `spring.${id}.enabled` && value === 'false');
  const isEmbedded = app.settings.some(({ value }) => EMBEDDED_URL.test(value));
  return pom && usesPlugin(pom, `${id}-maven-plugin`) && (names.length === 1 || isOff) && !isEmbedded ? pom : undefined;
}

function step(repo: Repository, app: Program, goals: string): Step {
  const cmd = `${launcher(repo, app.dir, 'maven')} ${goals}`;
  const build = buildIn(repo, app.dir);
  const extra = build && needsReactor(repo, build) ? 'it needs "mvn install -DskipTests" at the root first' : undefined;
  return { file: join(app.dir, 'pom.xml'), cmd, inputs: ['src/main/resources'], connects: [], env: {}, extra };
}

/** These variables beat whatever the pom.xml says. */
export const flyway: SchemaTool = {
  id: 'flyway',
  inApplication(repo, app) {
    if (!onlyPlugin(repo, app, 'flyway')) return undefined;
    const reads = jdbc('FLYWAY_URL', 'FLYWAY_USER', 'FLYWAY_PASSWORD');
    return { migrate: () => ({ ...step(repo, app, 'resources:resources flyway:migrate'), reads }) };
  },
};

export const liquibase: SchemaTool = {
  id: 'liquibase',
  inApplication(repo, app) {
    const pom = onlyPlugin(repo, app, 'liquibase');
    if (!pom) return undefined;
    const options = ['url', 'username', 'password'].map(
      (name) => `-Dliquibase.${name}="$LIQUIBASE_${name.toUpperCase()}"`,
    );
    const isFixed = ['url', 'propertyFileWillOverride'].some(
      (name) => configured(pom, 'liquibase-maven-plugin', name).length > 0,
    );
    return {
      migrate: () => ({
        ...step(repo, app, `resources:resources liquibase:update ${options.join(' ')}`),
        reads: jdbc('LIQUIBASE_URL', 'LIQUIBASE_USERNAME', 'LIQUIBASE_PASSWORD'),
        ...(isFixed && { extra: 'its pom.xml names a database, which beats the command line' }),
      }),
    };
  },
};
