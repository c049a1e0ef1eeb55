import { describe, expect, test } from 'vitest';
import { express, scanned, servicesIn, vite } from '../../testing/fixture.ts';
import { properties, springApp } from '../../testing/jvm.ts';

const url = (address) => `spring.datasource.url=jdbc:${address}`;
const withProperties = (dependencies, text, boot?) =>
  springApp(dependencies, { 'application.properties': text }, '', boot);
const apiOf = async (files) => (await servicesIn(files)).api;
const DRIVERS = 'postgresql mysql-connector-j';
const PROFILES = {
  'application-dev.properties': url('mysql://localhost/shop'),
  'application-prod.properties': url('postgresql://db.example.com/shop'),
};

describe('the profile', () => {
  test.each([
    ['that the files name', 'spring.profiles.active=dev', undefined],
    ['that a placeholder falls back on', 'spring.profiles.active=${PROFILE:dev}', undefined],
    ['of a group', 'spring.profiles.active=mine\nspring.profiles.group.mine=dev', undefined],
    ['for development, when the default one has no database', '', 'dev'],
    ['for development, in place of production', 'spring.profiles.active=prod', 'dev'],
    ['for development, when a variable is to choose', 'spring.profiles.active=${PROFILE}', 'dev'],
  ])('%s', async (_, text, chosen) => {
    const api = await apiOf(springApp(DRIVERS, { ...PROFILES, 'application.properties': text }));
    expect([api.needs, api.env.SPRING_PROFILES_ACTIVE]).toEqual([['mysql'], chosen]);
  });

  test('stays the default one unless the README names another', async () => {
    const files = springApp(DRIVERS, { ...PROFILES, 'application.properties': url('postgresql://localhost/shop') });
    expect((await apiOf(files)).needs).toEqual(['postgres']);
    expect(
      (await apiOf({ ...files, 'README.md': 'mvn spring-boot:run -Dspring-boot.run.profiles=dev' })).needs,
    ).toEqual(['mysql']);
  });

  test('may come from Maven, and choose among the documents of one file', async () => {
    const part = (profile, address) =>
      `spring.config.activate.on-profile: ${profile}\nspring.datasource.url: ${address}`;
    const yaml = [
      'spring:\n  profiles:\n    active: @stage@',
      part('b', 'jdbc:mysql://localhost/b'),
      part('a', 'jdbc:postgresql://localhost/a'),
    ];
    const profile = `<profiles><profile><activation><activeByDefault>true</activeByDefault></activation>${properties({ stage: 'b' })}</profile></profiles>`;
    const { services, warnings } = await scanned(
      springApp(DRIVERS, { 'application.yml': yaml.join('\n---\n') }, profile),
    );
    expect([services.api.needs, warnings]).toEqual([['mysql'], []]);
  });
});

describe('the database', () => {
  const compose = { 'compose.yaml': 'services:\n  db:\n    image: postgres:17' };

  test.each([url('h2:mem:shop'), ''])('stays H2 with "%s"', async (text) => {
    const api = await apiOf({ ...withProperties('h2 postgresql', text), ...compose });
    expect([api.needs, api.env]).toEqual([[], { SERVER_PORT: '${PORT}' }]);
  });

  test("is not started a second time by Spring Boot's support for compose", async () => {
    const { env } = await apiOf({ ...springApp('postgresql spring-boot-docker-compose'), ...compose });
    expect(env).toMatchObject({ SPRING_DOCKER_COMPOSE_ENABLED: 'false', SPRING_DATASOURCE_USERNAME: 'postgres' });
  });

  test('is reached through the placeholders that stand for it', async () => {
    const text =
      'spring.datasource.url=${JDBC}\nspring.datasource.username=${WHO}\nspring.datasource.password=${WORD:pw}';
    const { env, envFile } = await apiOf(withProperties('postgresql', text));
    expect(env).toMatchObject({
      JDBC: 'jdbc:postgresql://127.0.0.1:${PORT_postgres}/postgres',
      WHO: 'postgres',
      WORD: 'pw',
    });
    expect(envFile).toBeUndefined();
  });

  test('is overridden as a whole when its address is made of parts', async () => {
    const files = withProperties('mysql-connector-j', url('mysql://${H}:${P}/${N}?useSSL=false'));
    const { env } = await apiOf({ ...files, 'api/.env.example': 'N=shop' });
    expect(env.SPRING_DATASOURCE_URL).toBe(
      'jdbc:mysql://127.0.0.1:${PORT_mysql}/shop?useSSL=false&allowPublicKeyRetrieval=true',
    );
  });

  test('comes from the example of a file that git ignores', async () => {
    const files = springApp(DRIVERS, { 'application.properties.example': url('mysql://localhost/shop') });
    expect((await apiOf({ ...files, '.gitignore': 'application.properties' })).needs).toEqual([
      'api-configure',
      'mysql',
    ]);
  });

  test('is its own for each service that had a server of its own', async () => {
    const app = (dir, port) => ({
      [`${dir}/build.gradle`]: 'implementation "a:postgresql"',
      [`${dir}/src/main/java/App.java`]: '@SpringBootApplication class App {}',
      [`${dir}/src/main/resources/application.properties`]: url(`postgresql://localhost:${port}/postgres`),
    });
    const { orders, stock } = await servicesIn({ ...app('orders', 15432), ...app('stock', 25432) });
    expect([orders, stock].map(({ env }) => env.SPRING_DATASOURCE_URL.split('/').at(-1))).toEqual(['orders', 'stock']);
  });

  test.each([
    ['', 'ddl-auto=validate', {}, 'update'],
    ['', 'show-sql=true', {}, 'update'],
    ['', 'ddl-auto=create-drop', {}, undefined],
    ['flyway-core', 'ddl-auto=validate', {}, undefined],
    ['', 'ddl-auto=none', { 'db/schema.sql': 'CREATE TABLE a (id int);' }, undefined],
  ])('gets its tables from Hibernate only if nothing else makes them: %s %s %j', async (more, line, files, mode) => {
    const text = `${url('postgresql://localhost/shop')}\nspring.jpa.hibernate.${line}`;
    const { env } = await apiOf({
      ...withProperties(`postgresql spring-boot-starter-data-jpa ${more}`, text),
      ...files,
    });
    expect(env.SPRING_JPA_HIBERNATE_DDLAUTO).toBe(mode);
  });
});

test.each([
  ['2.7.5', 'data-redis', '', 'SPRING_REDIS_PORT'],
  ['3.4.1', 'data-redis', 'spring.data.redis.host=cache.example.com', 'SPRING_DATA_REDIS_PORT'],
  [
    '3.4.1',
    'data-mongodb',
    'spring.data.mongodb.host=localhost\nspring.data.mongodb.username=a',
    'SPRING_DATA_MONGODB_URI',
  ],
  ['4.0.1', 'data-mongodb', '', 'SPRING_MONGODB_URI'],
  ['4.0.1', 'amqp', 'spring.rabbitmq.host=${BROKER}', 'SPRING_RABBITMQ_PORT'],
])('Spring Boot %s with %s and "%s" reads %s', async (boot, starter, text, variable) => {
  const { env } = await apiOf(withProperties(`spring-boot-starter-${starter}`, text, boot));
  expect(env[variable]).toMatch(/\$\{(PORT|URL)_/);
});

test('mail goes to the catcher, without TLS', async () => {
  const text =
    'spring.mail.host=smtp.example.com\nspring.mail.port=587\nspring.mail.properties.mail.smtp.starttls.required=true';
  expect((await apiOf(withProperties('spring-boot-starter-mail', text))).env).toMatchObject({
    SPRING_MAIL_HOST: '127.0.0.1',
    SPRING_MAIL_PORT: '${PORT_mailpit}',
    SPRING_MAIL_PROPERTIES_MAIL_SMTP_STARTTLS_REQUIRED: 'false',
  });
});

test('what would stop it at start-up gets a value of the right type', async () => {
  const text = [
    'spring.config.import=file:.env[.properties]',
    'jwt.secret=${JWT_SECRET}',
    'jwt.expiration=${JWT_EXPIRATION}',
    'maps.key=${MAPS_KEY}',
    'maps.zoom=${ZOOM}',
    'shop.title=${TITLE:Shop} ${spring.config.import} ${random.uuid}',
  ].join('\n');
  const { env, envFile } = await apiOf({
    ...withProperties('', text),
    'api/src/main/java/shop/Pages.java':
      '@Value("${shop.rows}") int rows; @Value("${shop.title}") String title; @Value("${maps.zoom}") double zoom;',
  });
  expect(env.SPRING_CONFIG_ONNOTFOUND).toBe('ignore');
  expect(envFile[0].defaults).toEqual({
    JWT_SECRET: '',
    JWT_EXPIRATION: '3600000',
    MAPS_KEY: 'unset',
    ZOOM: '1',
    SHOP_ROWS: '1000',
  });
});

test.each([
  ['application.yml', 'app:\n  cors:\n    origins:\n      - http://localhost:5173', 'APP_CORS_ORIGINS'],
  ['application.properties', 'app.cors.origins=${CORS_ORIGINS}', 'CORS_ORIGINS'],
  ['application.properties', 'app.front=${FRONTEND_URL}', 'FRONTEND_URL'],
])('the origin in %s, "%s", follows the front end', async (name, text, variable) => {
  expect((await apiOf({ ...springApp('', { [name]: text }), ...vite('web') })).env[variable]).toBe('${URL_web}');
});

test('its health route lies under its context path', async () => {
  const api = await apiOf(withProperties('spring-boot-starter-actuator', 'server.servlet.context-path=/shop/'));
  expect(api.healthPath).toBe('/shop/actuator/health');
});

test('an address inside a longer value is wired by its own variable', async () => {
  const files = withProperties('', 'spring.config.import=optional:configserver:${CONFIG_URL:http://localhost:4100}');
  const { env } = await apiOf({ ...files, ...express('config'), 'config/.env.example': 'PORT=4100' });
  expect(env.CONFIG_URL).toBe('${URL_config}');
});

test("a driver's class follows the database, and a client of OAuth gets an id", async () => {
  const text = [
    url('postgresql://localhost/shop'),
    'spring.datasource.driver-class-name=${DRIVER}',
    'spring.security.oauth2.client.registration.github.client-id=${CLIENT:}',
  ].join('\n');
  const { envFile } = await apiOf(withProperties('postgresql', text));
  expect(envFile[0].defaults).toEqual({ DRIVER: 'org.postgresql.Driver', CLIENT: 'unset' });
});

test.each([
  ['', ['api/src/main/resources/schema.sql']],
  ['spring.sql.init.mode=always', undefined],
])('with "%s", the preset loads %j', async (line, init) => {
  const { postgres } = await servicesIn({
    ...withProperties('postgresql', `${url('postgresql://localhost/shop')}\n${line}`),
    'api/src/main/resources/schema.sql': 'CREATE TABLE items (id int);',
  });
  expect(postgres.init).toEqual(init);
});

test.each([
  ['update', 'INSERT INTO roles VALUES (1);', ['dump.sql']],
  ['update', '', undefined],
  ['create', 'INSERT INTO roles VALUES (1);', undefined],
])('when Hibernate is to %s the tables, a dump with "%s" is loaded: %j', async (mode, rows, init) => {
  const { postgres } = await servicesIn({
    ...withProperties('postgresql', `${url('postgresql://localhost/shop')}\nspring.jpa.hibernate.ddl-auto=${mode}`),
    'dump.sql': `CREATE TABLE roles (id int);\n${rows}`,
  });
  expect(postgres.init).toEqual(init);
});

test.each([
  ['Exception', {}, undefined],
  ['Exception', { 'static/index.html': '' }, '/'],
  ['ShopException', {}, '/'],
])('with a handler of %s and the resources %j, the first request is %s', async (type, resources, path) => {
  const advice = { 'api/src/main/java/shop/Advice.java': `@ExceptionHandler(${type}.class)` };
  expect((await apiOf({ ...springApp('', resources), ...advice })).firstRequest).toBe(path);
});
