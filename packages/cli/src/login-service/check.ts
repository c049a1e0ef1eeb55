import { type Check, fine, warning } from '@port-daddy/doctor';
import { readIfPresent } from '@port-daddy/system';
import { SIGNATURE } from './init-system.ts';
import { daemonCommand, initSystemFor } from './job.ts';

/** A login service names Node and the package by path, which an upgrade through a version manager changes. */
export const checkLoginService: Check = ({ home }) => {
  const { file, render } = initSystemFor(home);
  const installed = readIfPresent(file);
  if (installed === undefined) return [fine('There is no login service, and none is needed.')];
  if (!installed.includes(SIGNATURE)) return [fine(`${file} is your own.`)];
  const lines = new Set(installed.split('\n'));
  const expected = render({ command: daemonCommand(), env: {} }).split('\n');
  return expected.every((line) => !line.trim() || lines.has(line))
    ? [fine(`${file} starts the daemon.`)]
    : [warning(`${file} does not match this Node and this Port Daddy.`, 'pd install-service')];
};
