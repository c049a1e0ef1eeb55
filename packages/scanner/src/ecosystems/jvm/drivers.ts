import { firstFound } from '../../files/data.ts';
import { infrastructureOfScheme } from '../../model/infrastructure.ts';
import type { Setting } from '../../model/setting.ts';

/** By the name of a JDBC driver, or of Quarkus's extension for it: the scheme of its URLs. */
const SCHEMES: [RegExp, string][] = [
  [/^(postgresql|quarkus-jdbc-postgresql)$/, 'postgresql'],
  [/^(mysql-connector|quarkus-jdbc-mysql)/, 'mysql'],
  [/^(mariadb-java-client|quarkus-jdbc-mariadb)$/, 'mariadb'],
];

const CLASSES: Record<string, { driver: string; dialect: string }> = {
  postgresql: { driver: 'org.postgresql.Driver', dialect: 'PostgreSQLDialect' },
  mysql: { driver: 'com.mysql.cj.jdbc.Driver', dialect: 'MySQLDialect' },
  mariadb: { driver: 'org.mariadb.jdbc.Driver', dialect: 'MariaDBDialect' },
};

/** The class for a property that names a JDBC driver or a dialect of Hibernate, going by the application's URL. */
export function driverClass(key: string, settings: readonly Setting[]): string | undefined {
  const classes = firstFound(settings, ({ value }) => CLASSES[value.match(/^jdbc:(\w+):/)?.[1] ?? '']);
  if (/driver-?class-?name$/i.test(key)) return classes?.driver;
  return classes && /(dialect|database-platform)$/.test(key) ? `org.hibernate.dialect.${classes.dialect}` : undefined;
}

export function hasEmbeddedDriver(dependencies: readonly string[]): boolean {
  return dependencies.some((name) => /^(h2|hsqldb|derby|r2dbc-h2)$/.test(name));
}

/** The scheme of a server that there is a driver for. Of several, the one that a text names comes first. */
export function jdbcScheme(dependencies: readonly string[], hints: string): string | undefined {
  const schemes = SCHEMES.filter(([driver]) => dependencies.some((name) => driver.test(name))).map(([, name]) => name);
  return schemes.find((scheme) => hints.toLowerCase().includes(scheme)) ?? schemes[0];
}

/** The preset that serves a JDBC or R2DBC URL. */
export function presetOfUrl(url: string): string | undefined {
  return infrastructureOfScheme(url.match(/(\w+):\/\//)?.[1] ?? '')?.id;
}
