import { createRequire } from 'node:module';
import { shellQuote } from '@port-daddy/system';
import { type Check, fine, problem, warning } from '../finding.ts';

// Paths are those of the bundle, where all code sits in dist/.
const load = createRequire(import.meta.url);
const manifest = (): { engines: { node: string }; dependencies: { pm2: string } } => load('../package.json');

export const REINSTALL = 'Install Port Daddy again.';

export const checkNode: Check = () => {
  const least = manifest().engines.node.replace('>=', '');
  const { node } = process.versions;
  return node.localeCompare(least, 'en', { numeric: true }) >= 0
    ? [fine(`Node ${node}`)]
    : [problem(`Node ${node} at ${process.execPath} is too old.`, `Install Node ${least} or later.`)];
};

function installedPm2(): string | undefined {
  try {
    return load('pm2/package.json').version;
  } catch {
    return undefined;
  }
}

export const checkPm2: Check = ({ pm2: { value: running, error }, home }) => {
  const [wanted, installed] = [manifest().dependencies.pm2, installedPm2()];
  if (installed === undefined) return [problem('PM2 is missing from this installation.', REINSTALL)];
  if (installed !== wanted) return [problem(`This installation has PM2 ${installed}, but needs ${wanted}.`, REINSTALL)];
  if (error) throw error;
  if (!running) return [fine(`PM2 ${installed} is installed, and starts when it is needed.`)];
  const { pid, version } = running;
  if (version === undefined) {
    const fix = `If it was paused: kill -CONT ${pid}. Otherwise see ${shellQuote(`${home.pm2}/pm2.log`)}, and end it, which also ends the services: kill -9 ${pid}`;
    return [problem(`PM2 (pid ${pid}) does not answer.`, fix)];
  }
  return version === installed
    ? [fine(`PM2 ${version} is running (pid ${pid}).`)]
    : [
        warning(
          `PM2 ${version} is running, but ${installed} is installed.`,
          'When the services can be stopped: pd stop',
        ),
      ];
};
