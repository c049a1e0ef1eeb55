import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect } from 'vitest';
import { requireBinary, test } from '../rig/index.ts';

const BOOT = 'org.springframework.boot';
const GROUP = 'pd.test.modules';

const names = (group, name, version?) =>
  `<groupId>${group}</groupId><artifactId>${name}</artifactId>${version ? `<version>${version}</version>` : ''}`;
const dependencies = (...list) =>
  `<dependencies>${list.map((each) => `<dependency>${each}</dependency>`).join('')}</dependencies>`;
const project = (...parts) => `<project><modelVersion>4.0.0</modelVersion>${parts.join('')}</project>`;
const module = (name, ...parts) =>
  project(`<parent>${names(GROUP, 'shop', '1')}</parent><artifactId>${name}</artifactId>`, ...parts);
const label = (prefix) =>
  `package shop; public class Label { public static String of(String name) { return "${prefix}" + name; } }`;

const STARTERS = [
  names(BOOT, 'spring-boot-starter-web'),
  names(BOOT, 'spring-boot-starter-jdbc'),
  names('org.postgresql', 'postgresql'),
];
const FLYWAY = names('org.flywaydb', 'flyway-database-postgresql', '${flyway.version}');

const FILES = {
  '.gitignore': 'target/\n',
  'pom.xml': project(
    `<parent>${names(BOOT, 'spring-boot-starter-parent', '3.5.6')}<relativePath/></parent>`,
    names(GROUP, 'shop', '1'),
    '<packaging>pom</packaging><modules><module>core</module><module>api</module></modules>',
  ),
  'core/pom.xml': module('core'),
  'core/src/main/java/shop/Label.java': label('old '),
  'api/src/main/resources/db/migration/V1__items.sql': 'CREATE TABLE items (name text);',
  'api/src/main/resources/application.properties': `server.address=127.0.0.1
spring.config.import=file:.env[.properties]
jwt.expiration=\${JWT_EXPIRATION}`,
  'api/src/main/resources/application-local.properties':
    'spring.datasource.url=jdbc:postgresql://${DB_HOST}:${DB_PORT}/shop',
  'api/src/main/java/shop/App.java': `package shop;
import org.springframework.beans.factory.annotation.*;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.web.bind.annotation.*;
@SpringBootApplication @RestController public class App {
  @Autowired org.springframework.jdbc.core.JdbcTemplate database;
  @Value("\${jwt.expiration}") long expiration;
  @PostMapping("/items") void add(@RequestBody String name) { database.update("INSERT INTO items VALUES (?)", Label.of(name)); }
  @GetMapping("/items") Object all() { return database.queryForList("SELECT name FROM items", String.class); }
  public static void main(String[] args) { org.springframework.boot.SpringApplication.run(App.class, args); }
}`,
};

async function start(box, skip, files) {
  requireBinary(skip, 'postgres');
  for (const [file, text] of Object.entries({ ...FILES, ...files })) box.write(file, text);
  await box.ok('scan');
  box.withoutPreferredPorts();
  await box.ok('up -d');
}

/** Adds an item, and gives all that there are. */
async function store(box, body) {
  const url = `http://127.0.0.1:${(await box.status()).api.port}/items`;
  await fetch(url, { method: 'POST', body });
  return (await fetch(url)).json();
}

test('Maven modules start under their local profile, follow a change, and install nothing', async ({ box, skip }) => {
  await start(box, skip, {
    'api/pom.xml': module('api', dependencies(names(GROUP, 'core', '1'), FLYWAY, ...STARTERS)),
  });
  expect(await store(box, 'tea')).toEqual(['old tea']);

  box.write('core/src/main/java/shop/Label.java', label('new '));
  await box.ok('restart api');
  expect(await store(box, 'jam')).toEqual(['old tea', 'new jam']);
  expect(fs.existsSync(path.join(os.homedir(), '.m2/repository', ...GROUP.split('.')))).toBe(false);
});

test("Flyway's plugin migrates the stack's database, whichever the pom.xml names", async ({ box, skip }) => {
  const plugin = `<plugin>${names('org.flywaydb', 'flyway-maven-plugin')}${dependencies(FLYWAY)}
    <configuration><url>jdbc:postgresql://127.0.0.1:${box.sparePort()}/elsewhere</url></configuration></plugin>`;
  await start(box, skip, {
    'api/pom.xml': module('api', dependencies(...STARTERS), `<build><plugins>${plugin}</plugins></build>`),
    'api/src/main/java/shop/Label.java': label('own '),
  });
  expect(await store(box, 'tea')).toEqual(['own tea']);
});
