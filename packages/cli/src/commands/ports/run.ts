import type { AttachedRun, DetachedRunRequest, DetachedRunResult, RunRequest, StartEvent } from '@port-daddy/client';
import { isVariableName, usageError, withOwnLimits } from '@port-daddy/system';
import { runAttached } from '../../child-command.ts';
import { connect, launchTargetOf, targetOf } from '../../daemon-access.ts';
import { Channel } from '../../terminal/channel.ts';
import { explainFailure, printEvent } from '../../views/events.ts';
import { type JsonOption, report } from '../../views/listing.ts';

interface RunOptions extends JsonOption, Pick<DetachedRunRequest, 'envName' | 'port' | 'healthPath' | 'idleTimeout'> {
  detach?: boolean;
  quiet?: boolean;
  env?: string[];
  flag: boolean;
  tag?: string[];
  watch?: string[] | true;
}

function variablesOf(assignments: string[] = []): Record<string, string> {
  const entries = assignments.map((assignment) => {
    const [, name = '', value] = assignment.match(/^([^=]*)=(.*)$/s) ?? [];
    if (!isVariableName(name)) throw usageError("-e takes NAME=value, as in: -e 'URL=http://localhost:{port}'");
    return [name, value];
  });
  return Object.fromEntries(entries);
}

async function runHere(request: RunRequest, { quiet }: RunOptions): Promise<void> {
  const { connection } = connect();
  const { id, port, publicUrl, command, variables } = await connection.request<AttachedRun>('POST', '/run/claim', {
    ...request,
    pid: process.pid,
  });
  if (!quiet)
    process.stderr.write(
      `${id} has port ${port}: http://localhost:${port}\n${publicUrl ? `Its name: ${publicUrl}\n` : ''}`,
    );
  process.exitCode = await runAttached(command, variables);
  // Failing that, the daemon releases it when it sees that this process has gone.
  if (connection.mayHaveServices())
    await connection
      .request('POST', '/run/release', { id, pid: process.pid }, AbortSignal.timeout(5000))
      .catch(() => {});
}

async function runDetached(request: RunRequest, options: RunOptions): Promise<void> {
  const { healthPath, idleTimeout } = options;
  const body = {
    ...withOwnLimits(request),
    healthPath,
    idleTimeout,
    watch: options.watch === true ? ['.'] : options.watch,
  };
  const aside = new Channel(process.stderr);
  const onEvent = (event: StartEvent) => event.type === 'notice' && printEvent(event, aside);
  const result = await connect(true).connection.stream<StartEvent, DetachedRunResult>('/run', () => body, onEvent);
  const { id, name, port, url, publicUrl, ok, existing, failure, status } = result;
  if (!ok) {
    aside.print(...(failure ? explainFailure({ ...failure, service: name }, aside) : [`${id} is ${status}.`]));
    process.exitCode = 1;
    return report(options, result);
  }
  const lines = [
    `${id} is ${existing ? 'already ' : ''}running: ${url}`,
    ...(publicUrl ? [`Its name: ${publicUrl}`] : []),
    `Its output: pd logs ${name} -f`,
    `To stop it: pd down ${name}`,
  ];
  report(options, result, ...(options.quiet ? [String(port)] : lines));
}

export async function run([name, stray]: string[], command: string[] | undefined, options: RunOptions): Promise<void> {
  if (!command?.length || stray !== undefined)
    throw usageError('Put -- between the name, if any, and the command: pd run web -- npm run dev');
  const { detach, json, watch, idleTimeout, healthPath, envName, port, flag: addFlag, tag: tags } = options;
  if (!detach && [json, watch, idleTimeout, healthPath].some((option) => option !== undefined))
    throw usageError('--watch, --idle-timeout, --health-path and --json need -d.');
  const target = (detach ? launchTargetOf : targetOf)({});
  const request = { ...target, name, command, variables: variablesOf(options.env), envName, port, addFlag, tags };
  return (detach ? runDetached : runHere)(request, options);
}
