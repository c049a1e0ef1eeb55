import { presetOfPort } from '@port-daddy/presets';
import type { Repository } from '../files/repository.ts';
import { upperKey } from '../model/address.ts';
import { revised, withUsualPorts } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { envSettingsAround } from './env-examples.ts';
import { onFixedPort, steeredFromSource } from './port-in-source.ts';
import type { PlacedSetting } from './settings-files.ts';
import { findInSource } from './source-files.ts';

const OWN_PORT =
  /^((SERVER|HTTP|APP|APPLICATION|API|WEB|REST|SERVICE|SYSTEM|LISTEN|BIND|RUN|GRPC)_){0,3}(PORT|ADDR(ESS)?|LISTEN(_?ON)?|BIND)$/;
const BINDS = /"(\w+_(?:BIND|LISTEN)_(?:ADDR(?:ESS)?|PORT)|GRPC_ADDR(?:ESS)?)"/;
const WRITTEN_ADDRESS =
  /(?:bind|listen|addr)\w*(?:: &(?:'static )?str)?[ :=(&]+"(?:0\.0\.0\.0|127\.0\.0\.1|localhost)?:(\d{4,5})"/i;

const portIn = (value: string) => Number(value.match(/^(?:[\w.]*:)?(\d{4,5})$/)?.[1]) || undefined;

/** The settings that say where a program listens. That of HTTP comes before that of gRPC. */
function ownPortsIn<Kind extends Setting>(settings: readonly Kind[], nameOf: (setting: Kind) => string): Kind[] {
  const isForGrpc = (setting: Kind) => Number(/grpc/i.test(nameOf(setting)));
  return settings
    .filter((setting) => OWN_PORT.test(upperKey({ key: nameOf(setting) })))
    .filter(({ value }) => !value || (portIn(value) && !presetOfPort(portIn(value) ?? 0)))
    .sort((a, b) => isForGrpc(a) - isForGrpc(b));
}

/** The assigned port in the form of the value that it replaces, such as `:8080`. */
function inFormOf(variable: string, value: string): string {
  if (/^\d+$/.test(value) || (!value && /port$/i.test(variable))) return '${PORT}';
  return value.startsWith(':') && /port$/i.test(variable) ? ':${PORT}' : '127.0.0.1:${PORT}';
}

function steeredBy(program: Program, { variable = '', value, file }: Setting): Program {
  const form = inFormOf(variable, value);
  // What looked like a variable in the source was this one without its prefix.
  const others = Object.entries(program.env).filter(([name]) => !variable.endsWith(`_${name}`));
  const port = portIn(value);
  const known = withUsualPorts({ ...program, env: Object.fromEntries(others) }, port ? [port] : []);
  return revised(known, {
    port: program.port === 'unknown' ? 'assigned' : program.port,
    env: variable === 'PORT' && form === '${PORT}' ? {} : { [variable]: form },
    evidence: [{ file, finding: `takes its port from ${variable}` }],
  });
}

/** Many programs hand their variable straight to the socket, so that its value has to be `:8080`. */
function inUsualForm(repo: Repository, program: Program, examples: readonly Setting[]): Program {
  const variable = Object.keys(program.env).find((name) => program.env[name]?.endsWith('${PORT}')) ?? 'PORT';
  const inSource = findInSource(
    repo,
    program.sources(),
    new RegExp(`"${variable}"(?:, *|\\)\\s+if [^\\n]+\\s+\\w+ = )"(:?\\d{4,5})"`),
  );
  const stated =
    examples.find(({ key, value }) => key === variable && portIn(value)) ??
    (inSource && { key: variable, variable, value: inSource.match[1] ?? '', file: inSource.file });
  const isRight = !stated || inFormOf(variable, stated.value) === (program.env[variable] ?? '${PORT}');
  return isRight ? program : steeredBy(program, stated);
}

function lastResort(repo: Repository, program: Program, examples: readonly Setting[]): Program {
  const binds = findInSource(repo, program.sources(), BINDS);
  const variable = binds?.match[1] ?? '';
  const [stated] = binds
    ? [examples.find(({ key }) => key === variable) ?? { key: variable, variable, value: '', file: binds.file }]
    : ownPortsIn(examples, ({ key }) => key);
  if (stated) return steeredBy(program, stated);
  const written = findInSource(repo, program.sources(), WRITTEN_ADDRESS);
  const port = Number(written?.match[1]);
  const isOpen = examples.some(({ key }) => key.endsWith('_PORT') && !/DB|DATABASE|POSTGRES|SQL|REDIS/.test(key));
  return written && !presetOfPort(port) && !isOpen ? onFixedPort(program, port, written.file) : program;
}

/** Puts a compiled program on the assigned port, by its source or by its own configuration. */
export function onOwnPort(
  repo: Repository,
  found: Program,
  listens: RegExp,
  placed: readonly PlacedSetting[],
): Program {
  const program = steeredFromSource(repo, found, listens);
  const examples = envSettingsAround(repo, found.dir);
  const [stated] = ownPortsIn(placed, ({ path }) => path).filter(({ variable, value }) => variable || value);
  if (stated?.variable) {
    const example = examples.find(({ key, value }) => key === stated.variable && portIn(value));
    return steeredBy(program, example ?? stated);
  }
  const port = portIn(stated?.value ?? '');
  // The name that looked like a variable in the source is a key of that file.
  const isKey = stated?.key === 'PORT' || (stated && stated.key in program.env);
  if (stated && port && isKey) return onFixedPort(found, port, stated.file);
  if (program.port === 'unknown')
    return stated && port ? onFixedPort(program, port, stated.file) : lastResort(repo, program, examples);
  const known = withUsualPorts(program, port ? [port] : []);
  return program.port === 'assigned' && program.cmd === found.cmd ? inUsualForm(repo, known, examples) : known;
}
