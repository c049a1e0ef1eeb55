import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Connection, DaemonReport } from '@port-daddy/client';
import { errorCode, PortDaddyError, readIfPresent, shellQuote, sleep, writeFileAtomic } from '@port-daddy/system';
import { connect } from '../daemon-access.ts';
import { type InitSystem, SIGNATURE, type Step } from '../login-service/init-system.ts';
import { type InitName, initSystemFor, jobFor } from '../login-service/job.ts';
import { print, printJson, warn } from '../terminal/output.ts';
import { daemonLine } from '../views/status-table.ts';

interface Options {
  print?: boolean;
  init?: InitName;
  json?: boolean;
}

const PATIENCE_MS = 30_000;
const ATTEMPTS = 3;

const shown = ({ command }: Step) => command.map(shellQuote).join(' ');

/** Returns why a step failed, if one did. */
async function perform(steps: readonly Step[]): Promise<string | undefined> {
  for (const step of steps) {
    const [program = '', ...args] = step.command;
    for (let attempt = 1; ; attempt++) {
      const { status, stderr, error } = spawnSync(program, args, { encoding: 'utf8', timeout: PATIENCE_MS });
      if (status === 0 || step.optional) break;
      if (errorCode(error) === 'ENOENT') return `${program} is not on PATH`;
      if (error || attempt === ATTEMPTS)
        return `"${shown(step)}" failed (${error?.message ?? (stderr.trim() || `exit code ${status}`)})`;
      // launchd refuses a job while it is still removing the last one of that name.
      await sleep(200 * attempt);
    }
  }
  return undefined;
}

/** The file's text, if it exists. Refuses one that the user wrote. */
function ownFile({ file }: InitSystem): string | undefined {
  const text = readIfPresent(file);
  if (!fs.existsSync(file) || text?.includes(SIGNATURE)) return text;
  const message = `${file} was not written by pd, so it is left as it is. Move it away, and try again.`;
  throw new PortDaddyError(message, 'FOREIGN_SERVICE_FILE', 409);
}

async function untilAnswering(connection: Connection): Promise<DaemonReport | undefined> {
  for (const deadline = performance.now() + PATIENCE_MS; performance.now() < deadline; await sleep(50)) {
    const daemon = await connection.find();
    if (daemon) return daemon;
  }
  return undefined;
}

export async function install({ print: onlyPrint, init, json }: Options): Promise<void> {
  const { connection } = connect();
  const system = initSystemFor(connection.home, init);
  const { file } = system;
  const content = system.render(jobFor(connection.home));
  if (onlyPrint) return json ? printJson({ file, content }) : print(content.trimEnd());

  const earlier = ownFile(system);
  const running = await connection.find();
  fs.mkdirSync(path.dirname(file), { recursive: true });
  writeFileAtomic(file, content, 0o644);
  const failure = await perform(system.load);
  if (failure) {
    if (earlier === undefined) {
      await perform(system.unload);
      fs.rmSync(file);
    } else writeFileAtomic(file, earlier);
    if (running) await connection.ensure();
    const advice = 'Commands start the daemon by themselves; to set it up by hand: pd install-service --print';
    throw new PortDaddyError(`Nothing was installed: ${failure}. ${advice}`, 'INIT_SYSTEM_FAILED');
  }
  const daemon = await untilAnswering(connection);
  if (!daemon) {
    const message = `Installed ${file}, but no daemon answers. See ${connection.home.daemonLog} and: ${system.inspect}`;
    throw new PortDaddyError(message, 'DAEMON_FAILED');
  }
  if (json) return printJson({ file, installed: true, daemon });
  print(`Installed ${file}, which starts the daemon at login.`, daemonLine(daemon));
}

export async function uninstall({ print: onlyPrint, init, json }: Options): Promise<void> {
  const { connection } = connect();
  const system = initSystemFor(connection.home, init);
  const { file } = system;
  if (onlyPrint) {
    const commands = [...system.unload, { command: ['rm', file] }, ...system.forget].map(shown);
    return json ? printJson({ file, commands }) : print(...commands);
  }

  const removed = ownFile(system) !== undefined;
  if (removed) {
    const running = await connection.find();
    const failure = await perform(system.unload);
    fs.rmSync(file);
    const trouble = failure ?? (await perform(system.forget));
    if (trouble) warn(`The init system was not told: ${trouble}.`);
    // Unloading ends a daemon that the init system started, and its services still need one.
    if (running) await connection.ensure();
  }
  if (json) printJson({ file, removed });
  else print(removed ? `Removed ${file}. Whatever was running keeps running.` : 'No login service is installed.');
}
