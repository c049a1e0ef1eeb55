import { revised } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import type { Entry } from './entry.ts';

const WRITTEN_PORT =
  /(?<=\s(?:-p|--port|http\.server|runserver)[ =]|\bPORT=|(?:--bind|-b|runserver|-S|--addr|--listen)[ =][\w.]*:)\d{4,5}\b/;
const runsScript = (cmd: string) => cmd.replace(/ run /, ' ').replace(/( --)? --port.*/, '');

/** Puts a program on the port that its entry names, as one that `pd` assigns where the entry shows how. */
function steered(found: Program, entry: Entry, keepsCommand: boolean): Program {
  const inCommand = Number(entry.cmd.match(WRITTEN_PORT)?.[0]) || undefined;
  const numberOf = (name: string) => Number(entry.env[name]?.match(/^(?:\$\{\w+:-)?(\d{4,5})\}?$/)?.[1]);
  const variable = Object.keys(entry.env).find(
    (name) =>
      numberOf(name) &&
      (name === 'PORT' || found.env[name] === '${PORT}' || (/PORT$/.test(name) && numberOf(name) === entry.port)),
  );
  const port = inCommand ?? (variable ? numberOf(variable) : entry.port);
  const program = port ? { ...found, usualPorts: [port, ...found.usualPorts] } : found;
  if (program.provides) return { ...program, port: port ?? program.provides.port };
  if (inCommand || variable) {
    const { cmd, env, given = {}, fields } = program;
    const health = fields?.health?.replace(new RegExp(`\\b${port}\\b`, 'g'), '${PORT}');
    return {
      ...program,
      cmd: keepsCommand ? cmd : cmd.replace(WRITTEN_PORT, '${PORT}'),
      env: variable && variable !== 'PORT' ? { ...env, [variable]: '${PORT}' } : env,
      given: Object.fromEntries(Object.entries(given).filter(([name]) => name !== variable)),
      fields: health ? { ...fields, health } : fields,
      port: 'assigned',
      notes: [],
    };
  }
  if (keepsCommand || /\$\{?PORT\b/.test(program.cmd)) return program;
  const isSteered =
    program.port === 'assigned' && (program.framework.ownSocket || Object.values(program.env).includes('${PORT}'));
  const usual = port ?? (program.port === 'none' ? undefined : (program.usualPorts[0] ?? program.framework.usualPort));
  return !isSteered && usual ? { ...program, port: usual } : program;
}

/** A program as an entry of another runner runs it. */
export function adopted(program: Program, entry: Entry): Program {
  const { file, name, fields } = entry;
  // The scanned command is the same script, with what puts it on its port.
  const keepsCommand =
    (program.cwd ?? program.dir) === entry.cwd &&
    program.cmd !== entry.cmd &&
    runsScript(program.cmd) === runsScript(entry.cmd);
  const settings = Object.entries(entry.env).map(([key, value]) => ({
    key,
    variable: key,
    value: value.replace(/^\$\{\w+:-(.*)\}$/, '$1'),
    file,
  }));
  const run = revised(program, {
    ...(!keepsCommand && { cmd: entry.cmd, cwd: entry.cwd, unbuilt: undefined }),
    label: name,
    runner: { file, after: entry.needs },
    extra: entry.extra,
    given: entry.env,
    settings: [...settings, ...program.settings],
    fields,
    healthPath: fields.health || fields.healthLog ? undefined : (entry.healthPath ?? program.healthPath),
    evidence: program.evidence.some((known) => known.file === file) ? [] : [{ file, finding: `runs it as ${name}` }],
  });
  return entry.task ? run : steered(run, entry, keepsCommand);
}
