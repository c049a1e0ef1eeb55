import { describe, expect, test } from 'vitest';
import { pkg, scanned, servicesIn } from '../../testing/fixture.ts';
import { artifact, plugins, pom, properties, springApp } from '../../testing/jvm.ts';

const toolsOf = async (files) => JSON.parse((await scanned(files)).text).tools;
const level = (version) => properties({ 'java.version': version });
const running = (name, goal, more = '') =>
  artifact(
    'plugin',
    name,
    `<executions><execution><goals><goal>${goal}</goal></goals>${more}</execution></executions>`,
  );

describe('the JDK', () => {
  test.each([
    ['3.4.1', '', level('17'), '>=17 <=21'],
    ['3.4.1', '', '', '>=17 <=21'],
    ['3.4.1', '', level('23'), '23'],
    ['3.0.2', '', level('19'), '>=19 <=20'],
    ['4.0.1', '', properties({ jdk: '21', 'maven.compiler.release': '${jdk}' }), '>=21'],
    ['4.0.1', 'lombok', level('17'), '>=17 <=21'],
    ['3.4.1', 'lombok:1.18.24', level('17'), '17'],
    ['2.3.4.RELEASE', '', level('1.8'), '>=8 <=11'],
    ['2.7.5', 'jjwt:0.9.1', level('1.8'), '8'],
  ])('of Spring Boot %s with "%s" and %s', async (boot, dependencies, more, java) => {
    expect(await toolsOf(springApp(dependencies, {}, more, boot))).toEqual({ java, maven: '*' });
  });

  test.each([
    [{ '.java-version': '21.0' }, '21'],
    [{ '.java-version': '1.8' }, '>=17 <=21'],
    [{ '.sdkmanrc': 'java=21.0.2-tem' }, '21'],
    [{ '.tool-versions': 'java temurin-17.0.9+9' }, '17'],
    [{ 'mise.toml': '[tools]\njava = "corretto-21"' }, '21'],
  ])('follows a pin that can build the source: %j', async (files, java) => {
    expect((await toolsOf({ ...springApp('', {}, level('17')), ...files })).java).toBe(java);
  });

  test.each([
    ['java { toolchain { languageVersion = JavaLanguageVersion.of(17) } }', '8.11', '17'],
    ['sourceCompatibility = JavaVersion.VERSION_17', '8.11', '>=17 <=21'],
    ["sourceCompatibility = '11'", '7.6.1', '>=11 <=17'],
  ])('of Gradle with %s', async (script, version, java) => {
    const files = {
      'build.gradle': `plugins { id 'org.springframework.boot' version '2.7.18' }\n${script}`,
      'gradle/wrapper/gradle-wrapper.properties': `distributionUrl=gradle-${version}-bin.zip`,
      'src/main/java/App.java': '@SpringBootApplication class App {}',
    };
    expect(await toolsOf(files)).toEqual({ java, 'conda:gradle': version[0] });
  });
});

test('the modules of one root are compiled together, on a JDK that suits them all', async () => {
  const app = (name) => ({
    [`apps/${name}/pom.xml`]: pom(name, 'core spring-boot-starter-web', '', 'parent'),
    [`apps/${name}/src/main/java/shop/App.java`]: '@SpringBootApplication class App {}',
  });
  const modules = ['parent', 'core', 'apps/orders', 'apps/stock'].map((name) => `<module>${name}</module>`);
  const { services, text } = await scanned({
    'pom.xml': `<project><modules>${modules.join('')}</modules></project>`,
    'parent/pom.xml': pom('parent', 'postgresql'),
    'core/pom.xml': pom('core', '', level('21'), 'parent'),
    'core/src/main/java/shop/Money.java': '',
    ...app('orders'),
    ...app('stock'),
  });
  expect(services.build.cmd).toMatch(/^mvn -pl apps\/orders,apps\/stock -am compile /);
  expect(services.stock).toMatchObject({
    cmd: expect.stringMatching(/^java .* shop\.App$/),
    needs: ['build', 'postgres'],
  });
  expect(JSON.parse(text).tools.java).toBe('21');
});

test('an application whose plugin is switched off starts from its classes', async () => {
  const off = plugins(
    artifact('plugin', 'spring-boot-maven-plugin', '<configuration><skip>true</skip></configuration>'),
  );
  const services = await servicesIn(springApp('', {}, off));
  expect([services.api.cmd, services['api-build'].cmd]).toEqual([
    'java -cp "target/classes:$(cat target/classpath)" shop.App',
    'mvn compile dependency:build-classpath -Dmdep.outputFile=target/classpath -DincludeScope=runtime',
  ]);
});

test('Lombok is switched on for a JDK that would not look for it', async () => {
  const { api } = await servicesIn(springApp('lombok', {}, level('24')));
  expect(api.cmd).toBe('mvn spring-boot:run -Dmaven.compiler.proc=full');
});

test('plugins that bundle a live front end, or that check style, are skipped', async () => {
  const used = plugins(
    running('frontend-maven-plugin', 'install-node-and-yarn'),
    running('maven-checkstyle-plugin', 'check', '<phase>validate</phase>'),
    running('fmt-maven-plugin', 'check', '<phase>verify</phase>'),
  );
  const files = springApp('', {}, used);
  expect((await servicesIn(files)).api.cmd).toBe('mvn spring-boot:run -Dcheckstyle.skip');
  const { api } = await servicesIn({ ...files, 'api/ui/package.json': pkg('vite', 'vite'), 'api/ui/index.html': '' });
  expect(api.cmd).toBe('mvn spring-boot:run -Dskip.installyarn -Dcheckstyle.skip');
});

test("JHipster's front end needs the back end that its proxy names", async () => {
  const services = await servicesIn({
    ...springApp(''),
    'api/package.json': pkg('ng serve', '@angular/cli @angular/core'),
    'api/webpack/proxy.conf.js': "module.exports = [{ target: `http${tls ? 's' : ''}://localhost:8080` }];",
  });
  expect(services).toMatchObject({ api: { port: 8080 }, 'api-angular': { needs: ['api'] } });
});

describe("a schema tool's Maven plugin", () => {
  const withPlugin = (id, dependencies = '', more = '') =>
    servicesIn(springApp(`postgresql ${dependencies}`, {}, plugins(artifact('plugin', `${id}-maven-plugin`, more))));

  test.each(['flyway', 'liquibase'])('of %s runs on the stack, unless the application migrates', async (id) => {
    const services = await withPlugin(id);
    expect(services.api.needs).toContain('api-migrate');
    expect(services['api-migrate'].env[`${id.toUpperCase()}_URL`]).toContain('${PORT_postgres}');
    expect(await withPlugin(id, `${id}-core`)).not.toHaveProperty('api-migrate');
  });

  test('is off where Maven would look for a sibling in ~/.m2', async () => {
    const services = await servicesIn({
      ...springApp('postgresql core', {}, plugins(artifact('plugin', 'flyway-maven-plugin'))),
      'pom.xml': '<project><modules><module>api</module><module>core</module></modules></project>',
      'core/pom.xml': pom('core'),
    });
    expect(services['api-migrate'].autostart).toBe(false);
  });

  test('is off when it cannot be steered', async () => {
    const services = await withPlugin(
      'liquibase',
      '',
      '<configuration><url>jdbc:postgresql://db/a</url></configuration>',
    );
    expect(services['api-migrate'].autostart).toBe(false);
  });
});

test('Quarkus gets a server and tables in place of its Dev Services, and asks nothing', async () => {
  const { api } = await servicesIn({
    'api/pom.xml': pom(
      'api',
      'quarkus-jdbc-postgresql quarkus-hibernate-orm',
      plugins(artifact('plugin', 'quarkus-maven-plugin')),
      'x',
    ),
    'api/src/main/resources/application.properties':
      '%prod.quarkus.datasource.jdbc.url=jdbc:postgresql://db.example.com/a\n%dev.quarkus.http.port=8099',
  });
  expect(api.preferPort).toBe(8099);
  expect(api.env).toMatchObject({
    QUARKUS_ANALYTICS_DISABLED: 'true',
    QUARKUS_DATASOURCE_JDBC_URL: 'jdbc:postgresql://127.0.0.1:${PORT_postgres}/postgres',
    QUARKUS_HIBERNATE_ORM_DATABASE_GENERATION: 'update',
  });
});
