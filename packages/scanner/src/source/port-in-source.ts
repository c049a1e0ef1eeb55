import { presetOfPort } from '@port-daddy/presets';
import { captures, oneOf } from '../files/data.ts';
import { basename } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { revised, withUsualPorts } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import { code, findInSource } from './source-files.ts';

const PORT_NAME = '((?:[A-Z][A-Z0-9]*_+)*PORT|(?:(?:LISTEN|BIND|HTTP|SERVER)_)?ADDR(?:ESS)?)';
/** As in `env.PORT`, `getenv("PORT")`, `{ PORT } = process.env` and a schema's `PORT: z.number()`. */
const VARIABLE = new RegExp(
  `(?:[eE]nv(?:\\(\\))?\\??\\.|["'\`])${PORT_NAME}\\b(?! )|[eE]nv\\.${PORT_NAME}\\b|\\b${PORT_NAME}\\b(?=[^{};]{0,200}\\}\\s*=\\s*[\\w.]*env\\b|: *(?:z|Joi|port|num)\\b)`,
  'g',
);
const OWN_VARIABLE = oneOf('((APP|HTTP|SERVER|SERVICE|LISTEN|BIND|API|WEB|BACKEND|GRPC)_+)+(PORT|ADDR(ESS)?) ADDR');
const CLIENT_VARIABLE =
  /DB|DATABASE|PG|POSTGRES|SQL|REDIS|MONGO|SMTP|MAIL|AMQP|RABBIT|MQ|KAFKA|NATS|CACHE|METRIC|OTEL|PROXY|DEBUG|S3|QUEUE|ADDR/;
const LISTENS_ON_NUMBER =
  /\b(?:listen|ListenAndServe|Listen|Run|Start|bind|serve|run|forPort|add_insecure_port|\w*Server)\(\s*(?:[^()\n]{0,60}?\bport\s*[:=]\s*|\{\s*(?:[^{}()]{0,80}?)\bport:\s*|(?:"tcp"|app|server),\s*|\(+(?:\[[\d, ]+\]|["'][\w.]*["']),\s*|["'][\w.:[\]]*:)?(\d{4,5}|80)\b/;
const NAMES_A_NUMBER =
  /\b(?:default_?|listen_?|http_?|server_?)?(?:port|addr)\b(?:: *\w+)? *:?[:=] *(?:["'][\w.]*:|["']|SocketAddr::from\(\(\[[\d, ]+\], *)?(\d{4,5})\b/i;
const PORT_FLAG =
  /(?:(?:flag|Flags\(\))\.(?:Int|Uint|String)(?:Var)?P?\((?:&[\w.]+, *)?"|add_argument\([^)]{0,10}["']--)(port|addr)["']/g;

function ownStem({ dir }: Program): string {
  return basename(dir)
    .replace(/[^a-z0-9]/gi, '')
    .toUpperCase();
}

function ownVariable(names: string[], program: Program, listens: boolean): string | undefined {
  const own = ownStem(program);
  return (
    names.find((name) => name === 'PORT') ??
    names.find((name) => own.length > 2 && name.replaceAll('_', '').startsWith(own) && name.endsWith('PORT')) ??
    names.find((name) => OWN_VARIABLE.test(name)) ??
    names.find((name) => listens && !CLIENT_VARIABLE.test(name))
  );
}

export function onFixedPort(program: Program, port: number, file: string): Program {
  return revised(program, {
    port,
    usualPorts: [port, ...program.usualPorts],
    evidence: [{ file, finding: `listens on the fixed port ${port}` }],
    notes: [`Port ${port} is fixed in ${file}. Read the PORT variable there, and remove "port", to have one assigned.`],
  });
}

function steeredByVariable(program: Program, name: string, file: string, source: string): Program {
  const fallback =
    source.match(new RegExp(`\\b${name}\\b[^\\n\\d]{0,60}(?:[\\d.]+:)?(\\d{4,5})\\b`)) ?? source.match(NAMES_A_NUMBER);
  return revised(withUsualPorts(program, fallback ? [Number(fallback[1])] : []), {
    env: name === 'PORT' ? {} : { [name]: name.endsWith('PORT') ? '${PORT}' : '127.0.0.1:${PORT}' },
    evidence: [{ file, finding: `takes its port from ${name}` }],
  });
}

/** Variables that may beat `PORT`, or beside which `PORT` is about something else. */
function withRivalsOfPort(repo: Repository, program: Program, files: string[]): Program {
  let steered = program;
  const own = ownStem(program);
  for (const file of files.slice(0, 40).filter((candidate) => repo.text(candidate).includes('_PORT'))) {
    const source = code(repo, file);
    const besidePort = (name: string) =>
      new RegExp(`\\b${name}\\b[^;,\\n]*(\\|\\||\\?\\?| or )[^;,\\n]*\\bPORT\\b`).test(source);
    for (const name of captures(source, VARIABLE).filter((found) => found.endsWith('_PORT'))) {
      const isOwn =
        /^(APP|HTTP|SERVER|LISTEN)_PORT$/.test(name) || (own.length > 2 && name.replaceAll('_', '') === `${own}PORT`);
      if ((isOwn || besidePort(name)) && !(name in steered.env))
        steered = steeredByVariable(steered, name, file, source);
    }
  }
  return steered;
}

/** The port in a settings file that is data, such as `config/default.json`. */
function configuredPort(repo: Repository, files: string[]): { port: number; file: string } | undefined {
  const found = findInSource(
    repo,
    files.filter((file) => /config\/(default|development)\.(json5?|ya?ml)$/.test(file)),
    /^ {0,4}["']?port["']?: *(\d{4,5})\b/m,
  );
  return found && !presetOfPort(Number(found.match[1]))
    ? { port: Number(found.match[1]), file: found.file }
    : undefined;
}

/** Puts a program that opens its own socket on the assigned port, by whatever means its source offers. */
export function steeredFromSource(repo: Repository, found: Program, listens: RegExp): Program {
  const files = found.sources();
  const listener = findInSource(repo, files, listens)?.file;
  const fixed = code(repo, listener).match(LISTENS_ON_NUMBER)?.[1];
  const configured = configuredPort(repo, files);
  const program = withUsualPorts(found, configured ? [configured.port] : []);
  const searched = listener ? [listener, ...(fixed ? [] : files)] : files;
  for (const file of searched) {
    if (!/PORT|ADDR|flag\.|Flags\(|add_argument/.test(repo.text(file))) continue;
    const source = code(repo, file);
    const name = ownVariable(captures(source, VARIABLE), program, file === listener && !fixed);
    if (name)
      return steeredByVariable(
        name === 'PORT' ? withRivalsOfPort(repo, program, searched) : program,
        name,
        file,
        source,
      );
    const flags = captures(source, PORT_FLAG);
    const flag = flags.find((name) => name === 'port') ?? flags[0];
    if (!flag) continue;
    const cmd = `${program.cmd} ${flag === 'port' ? '--port ${PORT}' : '--addr 127.0.0.1:${PORT}'}`;
    return revised(program, { cmd, evidence: [{ file, finding: `takes its port from --${flag}` }] });
  }
  const named = fixed ?? code(repo, listener).match(NAMES_A_NUMBER)?.[1];
  if (listener && named && !presetOfPort(Number(named)) && Number(named) < 65536)
    return onFixedPort(program, Number(named), listener);
  if (configured) return onFixedPort(program, configured.port, configured.file);
  return files.length > 0 ? { ...program, port: 'unknown' } : program;
}
