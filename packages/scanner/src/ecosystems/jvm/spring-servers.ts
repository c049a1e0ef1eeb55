import { EMBEDDED_URL } from '../../model/infrastructure.ts';
import { revised } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import type { Setting } from '../../model/setting.ts';
import { hasEmbeddedDriver, jdbcScheme, presetOfUrl } from './drivers.ts';
import { variableOf } from './placeholders.ts';

/** What an application's properties say of one server, with what they leave to Spring's defaults spelled out. */
interface Connection {
  /** Absent when the properties alone do not prove a need. */
  preset?: string;
  settings: Setting[];
  env?: Record<string, string>;
}

interface Application {
  file: string;
  dependencies: string[];
  settings: readonly Setting[];
  /** The major version of Spring Boot. */
  boot: number;
}

const has = ({ dependencies }: Application, name: RegExp) => dependencies.some((dependency) => name.test(dependency));
const find = ({ settings }: Application, key: string) => settings.find((setting) => setting.key === key);
const isUnder = ({ settings }: Application, start: RegExp) => settings.some(({ key }) => start.test(key));

/** A property as the application has it, or else blank. `value` replaces what it says. */
function setting(app: Application, key: string, value?: string): Setting {
  const found = find(app, key) ?? { key, value: '', file: app.file, variable: variableOf(key) };
  return { ...found, value: value ?? found.value };
}

const login = (app: Application, start: string) => [
  setting(app, `${start}.username`),
  setting(app, `${start}.password`),
];

/** Without TLS, the first login to MySQL 8 needs the server's public key. */
function withKeyRetrieval(url: Setting): Setting {
  const isPlain = /:mysql:.*[?&](useSSL=false|sslMode=disabled)/i.test(url.value);
  if (!isPlain || url.value.includes('allowPublicKeyRetrieval')) return url;
  // A placeholder's variable may be wired from the env example, which lacks the option.
  return { ...url, variable: variableOf(url.key), value: `${url.value}&allowPublicKeyRetrieval=true` };
}

function dataSource(app: Application): Connection | undefined {
  const url = find(app, 'spring.datasource.url');
  if (url && EMBEDDED_URL.test(url.value)) return undefined;
  if (url?.value.startsWith('jdbc:')) {
    const settings = [withKeyRetrieval(url), ...login(app, 'spring.datasource')];
    return { preset: presetOfUrl(url.value), settings };
  }
  if (!url && (isUnder(app, /^spring\.r2dbc\.url/) || app.settings.some(({ value }) => value.startsWith('jdbc:'))))
    return undefined;
  // With no URL, Spring Boot opens a database in memory, unless compose gives it one.
  if (!url && hasEmbeddedDriver(app.dependencies) && !has(app, /^spring-boot-docker-compose$/))
    return { settings: [{ key: 'spring.datasource.url', value: 'jdbc:h2:mem:', file: app.file }] };
  const hints = app.settings.filter(({ key }) => /driver|dialect|database/i.test(key)).map(({ value }) => value);
  const scheme = url && jdbcScheme(app.dependencies, hints.join());
  if (!scheme) return undefined;
  const value = `jdbc:${scheme}://localhost`;
  return {
    preset: presetOfUrl(value),
    settings: [setting(app, 'spring.datasource.url', value), ...login(app, 'spring.datasource')],
  };
}

function r2dbc(app: Application): Connection | undefined {
  const preset = presetOfUrl(find(app, 'spring.r2dbc.url')?.value ?? '');
  return preset ? { preset, settings: login(app, 'spring.r2dbc') } : undefined;
}

/** A server that is reached by one URL, or else by a host with other properties beside it. */
function byUrlOrHost(app: Application, start: string, urlKey: string, url: string, beside: string[]): Setting[] {
  const written = find(app, `${start}.${urlKey}`);
  if (written) return [written.value.includes('://') ? written : { ...written, value: url }];
  const host = setting(app, `${start}.host`);
  // A hosted server is for production, and a name without dots is that of a container.
  const value = /^[\w-]+$/.test(host.value) ? host.value : 'localhost';
  return [{ ...host, value }, ...beside.map((name) => setting(app, `${start}.${name}`))];
}

/** The stack's servers have no TLS. */
function withoutTls({ settings }: Application, start: string): Record<string, string> {
  const on = settings.filter(
    ({ key, value }) =>
      key.startsWith(start) && /\.(ssl|ssl\.enabled?|starttls\.required)$/.test(key) && value === 'true',
  );
  return Object.fromEntries(on.map(({ key }) => [variableOf(key), 'false']));
}

function redis(app: Application): Connection | undefined {
  if (!has(app, /^spring-boot-starter-(session-)?data-redis|^redisson-spring/)) return undefined;
  if (!isUnder(app, /^spring\.(data\.)?redis\.(host|port|url)/)) return undefined;
  const start = app.boot < 3 ? 'spring.redis' : 'spring.data.redis';
  const settings = byUrlOrHost(app, start, 'url', 'redis://localhost', ['port']);
  return { preset: 'redis', settings, env: withoutTls(app, start) };
}

function mongodb(app: Application): Connection | undefined {
  if (!has(app, /^spring-boot-starter-(data-)?mongodb/)) return undefined;
  const start = app.boot < 4 ? 'spring.data.mongodb' : 'spring.mongodb';
  if (!isUnder(app, /^spring\.(data\.)?mongodb\.(host|port|uri|database)/)) return undefined;
  // An empty login is refused. A URI has none, and from Spring Boot 3 on it beats the host.
  const needsUri = app.boot >= 3 && !find(app, `${start}.uri`) && find(app, `${start}.username`);
  const url = `mongodb://localhost/${find(app, `${start}.database`)?.value ?? ''}`;
  const settings = needsUri ? [setting(app, `${start}.uri`, url)] : byUrlOrHost(app, start, 'uri', url, ['port']);
  return { preset: 'mongodb', settings };
}

function rabbitmq(app: Application): Connection | undefined {
  if (!has(app, /amqp|stream-rabbit/) || !isUnder(app, /^spring\.rabbitmq\.(host|port|addresses)/)) return undefined;
  const start = 'spring.rabbitmq';
  const settings = byUrlOrHost(app, start, 'addresses', 'amqp://localhost', ['port', 'username', 'password']);
  return { preset: 'rabbitmq', settings, env: withoutTls(app, start) };
}

/** No mail leaves a developer's machine, whatever login was committed. */
function mail(app: Application): Connection | undefined {
  if (!has(app, /^spring-boot-starter-mail$/)) return undefined;
  const env = withoutTls(app, 'spring.mail');
  if (find(app, 'spring.mail.protocol')?.value === 'smtps') env.SPRING_MAIL_PROTOCOL = 'smtp';
  // Applications take the login for the sender's address.
  const user = find(app, 'spring.mail.username');
  if (user?.variable && !user.value.includes('@')) env[user.variable] = 'dev@example.test';
  const host = setting(app, 'spring.mail.host', 'localhost');
  // Another server's port would be taken for the one to prefer.
  return { preset: 'mailpit', settings: [host, setting(app, 'spring.mail.port', '')], env };
}

/** Tells a Spring Boot program which servers its properties ask for, under the names that its version reads. */
export function withSpringServers(program: Program, boot: number): Program {
  const file = program.settings[0]?.file ?? program.evidence[0]?.file ?? program.dir;
  const app = { file, dependencies: [...program.dependencies.keys()], settings: program.settings, boot };
  const connections = [dataSource, r2dbc, redis, mongodb, rabbitmq, mail].flatMap((read) => read(app) ?? []);
  const settings = [...program.settings, ...connections.flatMap((connection) => connection.settings)];
  const uses = connections.flatMap(({ preset, settings }) =>
    preset ? [[preset, settings[0]?.file ?? file] as const] : [],
  );
  const reads: Program['reads'] = {};
  if (boot < 3) reads.redis = { SPRING_REDIS_HOST: 'localhost' };
  if (boot >= 4) reads.mongodb = { SPRING_MONGODB_URI: 'mongodb://localhost' };
  return revised(program, {
    settings: [...new Map(settings.map((each) => [each.key, each])).values()],
    uses: new Map([...program.uses, ...uses]),
    env: Object.assign({}, ...connections.map(({ env }) => env)),
    reads,
  });
}
