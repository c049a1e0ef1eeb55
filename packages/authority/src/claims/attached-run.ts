import type { AttachedRun, RunRequest } from '@port-daddy/client';
import { alreadyRunning, type Supervisor } from '@port-daddy/supervisor';
import { describePortOwner, errorCode, isPortFree, PortDaddyError } from '@port-daddy/system';
import type { Claims } from './claims.ts';

/** Claims the port of a server that the caller runs itself. A claim that was there before is only borrowed. */
export async function claimForRun(
  request: RunRequest & { pid: number },
  claims: Claims,
  supervisor: Supervisor,
): Promise<AttachedRun> {
  const { cwd, pid, tags, port: exact } = request;
  const { idOf, on } = await supervisor.adHoc.describe(request);
  const claim = async (copy: number): ReturnType<Claims['claim']> => {
    const id = idOf(copy);
    const own = { id, pid, tags, metadata: { run: true } };
    try {
      return await claims.claimForRun({ ...own, cwd, port: exact }, (existing) => {
        const status = existing.stack && supervisor.overview.statusOf(existing.stack, existing.service ?? '');
        const isBusy =
          (status && status !== 'stopped' && status !== 'down') ||
          (existing.terms?.run && existing.terms.run.pid !== pid) ||
          (existing.terms?.metadata?.run && existing.process?.pid !== pid);
        if (isBusy) throw alreadyRunning(existing);
        return existing.terms ? { id } : own;
      });
    } catch (error) {
      // The same command may run several times side by side, as test runs do.
      if (errorCode(error) === 'ALREADY_RUNNING' && request.name === undefined) return claim(copy + 1);
      throw error;
    }
  };

  const { id, port, pid: owner, warnings } = await claim(1);
  const ownsClaim = owner === pid;
  if (exact !== undefined && port !== exact) {
    const reason = warnings[0]?.replace(/, so .*/, '.');
    throw new PortDaddyError(`${id} cannot have port ${exact}. ${reason}`, 'PORT_TAKEN', 409);
  }
  if (!(await supervisor.allocator.exclusive(() => isPortFree(port))))
    throw new PortDaddyError(`Port ${port} of ${id} is taken by ${await describePortOwner(port)}.`, 'PORT_TAKEN', 409);
  return { id, port, ...on(id, port), ownsClaim };
}
