import fs from 'node:fs';
import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { locate, splitCommands } from '@port-daddy/toolchain';
import { shown } from '../disk.ts';
import { errorLine } from '../output.ts';
import type { Advice, Scene, Trouble, TroubleRow } from '../scene.ts';
import { portFromVariable } from './addresses.ts';
import { pinnedNode } from './node-version.ts';
import { missingDependencies } from './programs.ts';
import { windowsLineEnds } from './shell.ts';

const PORT_FLAGS: [command: RegExp, flag: string][] = [
  [/\bnpm (run|start)\b(?!.* -- )/, '-- --port ${PORT}'],
  [/\b(runserver|http\.server)\b/, '${PORT}'],
  [/\bgunicorn\b/, '--bind 127.0.0.1:${PORT}'],
  [/\bdotnet\b/, '--urls http://localhost:${PORT}'],
  [/spring-boot:run/, '-Dspring-boot.run.arguments=--server.port=${PORT}'],
];

const UNBUFFERING: [command: RegExp, fix: string][] = [
  [/\| *grep\b(?!.*--line-buffered)/, 'Add --line-buffered to its grep.'],
  [/\| *(sed|awk|cut|tr|jq|uniq)\b/, 'Put "stdbuf -oL" before each program of its pipe, or drop the pipe.'],
  [/\b(ruby|rails|rake|bundle)\b|\.rb\b/, 'Set $stdout.sync = true in its code.'],
  [/\bperl\b|\.pl\b/, 'Set $| = 1 in its code.'],
  [/\bpython[\d.]*\b(?! -\w*u)|\.py\b/, 'Run Python with -u.'],
];
/** These write every line at once. */
const NEVER_BUFFERS = /^(exec )?(\S*\/)?(node|npm|npx|pnpm|yarn|bun|deno|tsx|go|java|sleep)\b[^|]*$/;
const PROMPT = /(\?|\[y\/n\]:?|\(y\/n\):?|password[^:]{0,40}:|press (enter|any key).{0,40})\s*$/i;
const LONGER = 'If it needs longer, raise "healthTimeout".';

type Advised = Advice | undefined | Promise<Advice | undefined>;

function on<Type extends Trouble['type']>(
  type: Type,
  id: string,
  advise: (trouble: Trouble & { type: Type }, scene: Scene) => Advised,
): TroubleRow {
  return {
    id,
    advise: (scene) =>
      scene.trouble.type === type ? advise(scene.trouble as Trouble & { type: Type }, scene) : undefined,
  };
}

const when = (condition: unknown, advice: Advice) => (condition ? advice : undefined);
const ranNode = ({ cmd, output }: Scene) =>
  /\b(node|npm|npx|pnpm|yarn|tsx|nodemon)\b/.test(cmd) || output.some((line) => line.startsWith('Node.js v'));

/** For a failure whose output has no row. The first that fits wins. */
export const ENDING_ROWS: TroubleRow[] = [
  on('wrong port', 'port from another variable', ({ actual }, scene) => portFromVariable(scene, String(actual))),
  on('wrong port', 'ignored port', ({ actual }, { cmd }) => {
    const flag = PORT_FLAGS.find(([command]) => command.test(cmd))?.[1] ?? '--port ${PORT}';
    return { fix: `Add \`${flag}\` to its "cmd", or have it read $PORT, or set "port": ${actual}.` };
  }),

  on('exit', 'silent CRLF script', ({ code }, scene) =>
    code === 126 || code === 127 || code === 2 ? windowsLineEnds(scene) : undefined,
  ),
  on('exit', 'command not found', async ({ code }, scene) => {
    const advice = { cause: 'Its command was not found.', fix: 'Install the program, or correct "cmd".' };
    return code === 127 ? ((await missingDependencies(scene, true)) ?? advice) : undefined;
  }),
  on('exit', 'not executable', ({ code }, scene) => {
    const { cmd, cwd, env } = scene;
    const program = splitCommands(cmd)
      .flatMap(({ words }) => words.slice(0, 1))
      .find((word) => word.includes('/') && fs.existsSync(path.resolve(cwd, word)) && !locate(word, cwd, env));
    const fix = program
      ? `Run: chmod +x ${shellQuote(shown(path.resolve(cwd, program), scene))}`
      : 'Check that the file is executable (chmod +x).';
    return when(code === 126, { cause: 'Its command cannot be run.', fix });
  }),
  on('exit', 'killed', ({ signal, code }) =>
    // A shell or a package manager in between turns the signal into an exit code.
    when(signal === 'SIGKILL' || code === 137, {
      fix: 'Something killed it; the system does that when memory runs out.',
    }),
  ),
  on('exit', 'finished', ({ code, wasHealthy }, { adHoc, output }) =>
    when(code === 0 && !wasHealthy && !errorLine(output), {
      fix: adHoc
        ? 'A detached server must stay running and listen on $PORT. If it is meant to finish, omit -d.'
        : 'If it is meant to finish, set "task": true. If it starts something in the background, add a "shutdownCmd".',
    }),
  ),
  {
    id: 'pinned Node',
    async advise(scene) {
      const { trouble, output } = scene;
      const isAtStart = trouble.type === 'crash' || (trouble.type === 'exit' && !trouble.wasHealthy);
      const mayBeNode = output.some((line) =>
        /^(Syntax|Type|Reference)Error\b|\bERR_[A-Z_]+|bad option|\b[Ee]ngine/.test(line),
      );
      const advice = isAtStart && mayBeNode && ranNode(scene) ? await pinnedNode(scene) : undefined;
      return advice && { ...advice, cause: `${advice.cause} That may be the cause.` };
    },
  },

  on('build', 'build cut short', ({ tool, wasCutShort }) =>
    when(wasCutShort, {
      cause: `It was still building with ${tool}.`,
      fix: 'Remove its "healthTimeout", and pd waits for as long as the build makes progress.',
    }),
  ),
  on('build', 'stalled build', ({ tool }) => ({
    cause: `${tool} may be waiting for a registry, a lock or a password.`,
    fix: 'Check the network and its proxy settings. If it only needs longer, set "healthTimeout".',
  })),

  on('timeout', 'wrong path', ({ lastCheck = '' }) =>
    when(/answered 40[1345]$/.test(lastCheck), {
      fix: 'Point "healthPath" at a route that answers 200, or remove it.',
    }),
  ),
  on('timeout', 'error in the output', (_, { output }) => {
    const error = errorLine(output);
    return when(error, { cause: `Its output shows an error: ${error}`, fix: 'Mend that first.' });
  }),
  on('timeout', 'bad answer', ({ lastCheck = '' }, { name }) =>
    when(/answered (?!503)\d+$/.test(lastCheck), {
      cause: 'It runs, but that route fails.',
      fix: `Read "pd logs ${name}", or point "healthPath" at a route that answers 200.`,
    }),
  ),
  on('timeout', 'prompt', (_, { output }) =>
    when(PROMPT.test(output.at(-1) ?? ''), {
      cause: 'It seems to wait at a prompt that nobody can answer.',
      fix: 'Pass the answer as a flag.',
    }),
  ),
  on('timeout', 'buffered output', ({ awaitsLine }, { cmd, output, env }) => {
    const [command, known] = UNBUFFERING.find(([pattern]) => pattern.test(cmd)) ?? [];
    const isUnbufferedPython = command?.source.includes('python') && env.PYTHONUNBUFFERED && !/ -[EI]\b/.test(cmd);
    const mayBuffer = known ? !isUnbufferedPython : output.length === 0 && !NEVER_BUFFERS.test(cmd);
    return when(awaitsLine && mayBuffer, {
      cause: 'Its output is probably buffered, since it does not go to a terminal.',
      fix: known ?? 'Have it flush each line, or put "stdbuf -oL" before its command.',
    });
  }),
  on('timeout', 'line never came', ({ awaitsLine }) =>
    when(awaitsLine, { fix: `Compare "healthLog" with what it prints. ${LONGER}` }),
  ),
  on('timeout', 'hangs up', ({ lastCheck = '' }) =>
    when(lastCheck.includes('hangs up'), {
      cause: 'A forwarder, such as the port of a container, does that until the server behind it listens.',
      fix: `Have that server listen on 0.0.0.0 and on the forwarded port. ${LONGER}`,
    }),
  ),
  on('timeout', 'no port', ({ lastCheck = '' }) =>
    when(lastCheck.startsWith('nothing listens'), {
      fix: `Have it listen on $PORT, or set "noPort" if it serves none. ${LONGER}`,
    }),
  ),
  on('timeout', 'slow', () => ({ fix: LONGER })),
];
