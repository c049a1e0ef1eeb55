import fs from 'node:fs';
import path from 'node:path';
import { type Environment, isDirectory, PortDaddyError } from '@port-daddy/system';
import type { Context } from '../programs.ts';

export const toolsFolder = ({ dir }: Context['home']) => path.join(dir, 'tools');
/** For what a fetched tool installs, such as gems, which must stay out of the tool's own folder. */
export const dataFolder = ({ dir }: Context['home'], name: string) => path.join(dir, 'tool-data', name);
export const entriesOf = (dir: string) => (isDirectory(dir) ? fs.readdirSync(dir) : []);
export const titleOf = (name: string, range: string) => (range === '*' ? name : `${name} ${range}`);

export function offlineObstacle(env: Environment): PortDaddyError | undefined {
  const isOffline = !['', '0', 'false'].includes(env.PORTDADDY_OFFLINE ?? '');
  return isOffline ? new PortDaddyError('PORTDADDY_OFFLINE is set', 'OFFLINE') : undefined;
}
