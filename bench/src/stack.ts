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
  healthPath?: string;
}

/** The milliseconds after which the back ends and front ends listen, and how they are checked. */
interface Shape {
  least: number;
  most: number;
  healthPath?: string;
}

export const SERVICE = path.join(BENCH, 'service.cjs');

/** 4 stores, one of them slow with a single dependent; 30 back ends; 16 front ends. Writes its config. */
export async function writeStack(
  workspace: Workspace,
  { least, most, healthPath }: Shape = { least: 100, most: 2000 },
): Promise<Service[]> {
  const wave = (
    index: number,
    prefix: string,
    length: number,
    describe: (number: number) => [delay: number, needs: string[]],
  ) =>
    Array.from({ length }, (_, number) => {
      const [delay, needs] = describe(number);
      return { name: `${prefix}${number}`, cmd: `node ${SERVICE} ${delay}`, delay, needs, wave: index, healthPath };
    });
  const spread = (number: number) => least + Math.round((((number * 7) % 20) * (most - least)) / 19);
  const services = [
    ...wave(0, 'store', 4, (number) => [number === 3 ? 2000 : least + 100 * number, []]),
    ...wave(1, 'back', 30, (number) => [spread(number), [`store${number === 29 ? 3 : number % 3}`]]),
    ...wave(2, 'front', 16, (number) => [spread(number + 5), [`back${number}`, `back${number + 13}`]]),
  ];
  workspace.write('.portdaddyrc', {
    services: Object.fromEntries(services.map(({ name, cmd, needs }) => [name, { cmd, needs, healthPath }])),
  });
  const { ports } = JSON.parse((await run(workspace.pdCommand('plan --json'))).output);
  return services.map((service) => ({ ...service, port: ports[service.name] }));
}
