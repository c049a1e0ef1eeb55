import type { StopEvent } from '@port-daddy/client';
import { PortDaddyError } from '@port-daddy/system';
import { readBody, rules } from '../body.ts';
import type { App, Daemon } from '../context.ts';
import { streamEvents } from '../event-stream.ts';

export function addDaemonRoutes(app: App, daemon: Daemon): void {
  app.post('/daemon/https', async (context) => {
    const { on } = await readBody<{ on?: boolean }>(context, { on: rules.flag });
    return context.json(await daemon.names.chooseHttps(on));
  });

  app.post('/daemon/shutdown', async (context) => {
    const { pid, stopServices } = await readBody<{ pid?: number; stopServices?: boolean }>(context, {
      pid: rules.count,
      stopServices: rules.flag,
    });
    // Of several clients that replace an old daemon at once, the slower ones must not end the new one.
    if (pid !== undefined && pid !== process.pid)
      throw new PortDaddyError('That daemon has already ended.', 'SHUTTING_DOWN', 409);
    const response = await streamEvents<StopEvent>(context, async (emit) =>
      stopServices ? daemon.stopEverything(emit) : { stopped: [], dependentsLeft: [], survivors: [] },
    );
    const { outgoing } = context.env;
    if (outgoing.writableFinished || outgoing.destroyed) daemon.exit();
    outgoing.once('finish', daemon.exit).once('close', daemon.exit);
    return response;
  });
}
