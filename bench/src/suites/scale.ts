import { median, type Row, time, times } from '../measure.ts';
import type { Workspace } from '../workspace.ts';

export async function scale(workspace: Workspace, rounds: number): Promise<Row[]> {
  await workspace.pd('start');
  const measure = async (length: number) => {
    const services = Array.from({ length }, (_, index) => [`s${index}`, { cmd: 'sleep 3600', healthMode: 'none' }]);
    workspace.write('.portdaddyrc', { services: Object.fromEntries(services) });
    const samples = { up: [] as number[], down: [] as number[] };
    for (let round = 0; round < rounds; round++) {
      samples.up.push(await workspace.pd('up -d'));
      samples.down.push(await workspace.pd('down'));
    }
    return { up: median(samples.up), down: median(samples.down) };
  };
  const [few, many] = [await measure(50), await measure(500)];
  return (['up', 'down'] as const).map((verb) => {
    const ratio = many[verb] / 10 / few[verb];
    return {
      what: `\`pd ${verb}\`, 500 sleepers`,
      result: `${time(many[verb])}; 50 take ${time(few[verb])}; ${times(ratio)} per service`,
      target: '≤ 1.3×',
      met: ratio <= 1.3,
    };
  });
}
