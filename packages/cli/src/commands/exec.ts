import { runAttached } from '../child-command.ts';
import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { StackSession } from '../stack-session.ts';
import { Channel } from '../terminal/channel.ts';
import { Interrupts } from '../terminal/interrupts.ts';
import { printAside } from '../views/events.ts';
import { StartProgress } from '../views/start-progress.ts';

interface ExecOptions extends ProjectOptions {
  service?: string;
  up?: boolean;
  eager?: boolean;
}

export async function exec(command: string[], options: ExecOptions): Promise<void> {
  const { service, eager } = options;
  const client = connect(options.up);
  const target = targetOf(options);
  const run = async () => runAttached(command, (await client.provide({ ...target, service }, printAside)).variables);
  if (!options.up) {
    process.exitCode = await run();
    return;
  }

  // The command owns stdout. It may call any service on its port, so none is left to a request.
  const channel = new Channel(process.stderr);
  const session = new StackSession(
    client,
    { ...target, services: service === undefined ? [] : [service], eager, lazy: false },
    new Interrupts(false),
    'attached',
  );
  const progress = new StartProgress(channel);
  const result = await session.start((event) => progress.onEvent(event), true);
  try {
    if (result) progress.printResult(result);
    channel.print('');
    process.exitCode = result?.ok ? await run() : 1;
  } finally {
    await session.release(channel);
  }
}
