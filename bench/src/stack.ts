import path from 'node:path';
import { run } from './measure.ts';
import { BENCH, type Workspace } from './workspace.ts';

export interface Service {
  name: string;
  cmd: string;
  delay: number;
  needs: string[];
  wave: number;
  port: number;
}

export const SERVICE = path.join(BENCH, 'service.cjs');

/** 4 stores, one of them slow with a single dependent; 30 back ends; 16 front ends. Writes its config. */
export async function writeStack(workspace: Workspace): Promise<Service[]> {
  const wave = (
    index: number,
    prefix: string,
    length: number,
    describe: (number: number) => [delay: number, needs: string[]],
  ) =>
    Array.from({ length }, (_, number) => {
      const [delay, needs] = describe(number);
      return { name: `${prefix}${number}`, cmd: `node ${SERVICE} ${delay}`, delay, needs, wave: index };
    });
  const spread = (number: number) => 100 + ((number * 7) % 20) * 100;
  const services = [
    ...wave(0, 'store', 4, (number) => [number === 3 ? 2000 : 100 * (number + 1), []]),
    ...wave(1, 'back', 30, (number) => [spread(number), [`store${number === 29 ? 3 : number % 3}`]]),
    ...wave(2, 'front', 16, (number) => [spread(number + 5), [`back${number}`, `back${number + 13}`]]),
  ];
  workspace.write('.portdaddyrc', {
    services: Object.fromEntries(services.map(({ name, cmd, needs }) => [name, { cmd, needs }])),
  });
  const { ports } = JSON.parse((await run(workspace.pdCommand('plan --json'))).output);
  return services.map((service) => ({ ...service, port: ports[service.name] }));
}
