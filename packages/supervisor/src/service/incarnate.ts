import { overlay } from '@port-daddy/config';
import { type SecondTry, withLocalPrograms } from '@port-daddy/diagnosis';
import { withClients } from '@port-daddy/presets';
import { httpsVariables, withHttps } from '../health/https.ts';
import { Run } from '../run/run.ts';
import { findAddon, NO_ADDON } from '../run/terminal/addon.ts';
import { lastRan, scriptsFor } from './direct-scripts.ts';
import type { Host } from './host.ts';
import type { InstanceRecord, Observer } from './instance.ts';
import { assertCanLaunch, type Launch, resolveLaunch } from './launch.ts';
import { LocalInstance } from './local-instance.ts';
import type { ServiceSpec } from './spec.ts';

/** Adds what only shows once its needs are up: the programs that an install or a fetch has brought, and who speaks TLS. */
function asOfNow(launch: Launch, spec: ServiceSpec, host: Host): Launch {
  if (spec.source.type !== 'command') return launch;
  const { cmd, shutdownCmd = '', check } = launch;
  const secure = host.securePorts();
  const clients = withClients(overlay(spec.env, launch.env), host.dataDirsBehind(spec));
  const env = overlay(spec.env, { ...launch.env, ...clients });
  const commands = [cmd, shutdownCmd, check?.mode === 'command' ? check.command : ''];
  const PATH = withLocalPrograms(commands, env, { cwd: spec.cwd, root: host.root });
  return {
    ...launch,
    cmd: withHttps(cmd, secure),
    env: { ...launch.env, ...clients, ...httpsVariables(env, secure), ...(PATH && { PATH }) },
  };
}

function instanceOf(run: Run, record: InstanceRecord, spec: ServiceSpec, host: Host, observer: Observer) {
  const { name } = spec;
  const { root, changes } = host;
  const around = { spec, observer, root, changes, log: host.logOf(name), peers: () => host.peersOf(name) };
  return new LocalInstance(run, record, around);
}

export function adoptInstance(
  record: InstanceRecord,
  spec: ServiceSpec,
  host: Host,
  observer: Observer,
): LocalInstance {
  return instanceOf(new Run(host.tools, host.runDir, record.run), record, spec, host, observer);
}

/** An instance that has all it needs, and has yet to be launched. */
export async function prepareInstance(
  spec: ServiceSpec,
  host: Host,
  observer: Observer,
  signal: AbortSignal,
  secondTry?: SecondTry,
): Promise<LocalInstance> {
  await assertCanLaunch(spec);
  const launch = asOfNow(await resolveLaunch(spec, host.dataDirOf(spec.name), signal, observer.notify), spec, host);
  Object.assign(launch.env, secondTry?.variables);
  const addon = spec.tty && (await findAddon());
  if (spec.tty && !addon) observer.notify(`It runs without a terminal. ${NO_ADDON}`);
  const [{ direct, ran }] = await Promise.all([
    scriptsFor(launch, spec, Boolean(addon), signal),
    host.tools.pm2.start(),
  ]);
  signal.throwIfAborted();
  const run = Run.create(host.tools, host.runDir, addon);
  const record = { run: run.record, launch: { ...launch, ran }, logStart: 0, wasHealthy: false };
  const instance = instanceOf(run, record, spec, host, observer);
  instance.direct = direct;
  instance.preface = secondTry?.message;
  lastRan.set(spec, ran);
  // Only now, since attaching the log archives what an earlier run left.
  record.logStart = host.logOf(spec.name).archive.end;
  return instance;
}
