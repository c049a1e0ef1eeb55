import { setTimeout as sleep } from 'node:timers/promises';
import { medians, type Row, run, time, times } from '../measure.ts';
import type { Workspace } from '../workspace.ts';

/** A file is read anew each time until it is this old. */
const YOUNG_MS = 2000;

export async function setUp(workspace: Workspace, rounds: number): Promise<Row[]> {
  workspace.write('package.json', { private: true, workspaces: ['packages/*'] });
  workspace.write('package-lock.json', {});
  const install = {
    inputs: ['package.json', 'package-lock.json', 'packages/*/package.json'],
    outputs: ['node_modules'],
  };
  const generate = { inputs: ['packages/*/schema.graphql'], outputs: ['generated'], needs: ['install'] };
  workspace.write('.portdaddyrc', {
    services: {
      install: { task: true, cmd: 'mkdir -p node_modules', ...install },
      generate: { task: true, cmd: 'mkdir -p generated', ...generate },
    },
  });
  const measure = async (packages: number) => {
    for (let index = 0; index < packages; index++) {
      workspace.write(`packages/p${index}/package.json`, { name: `p${index}`, version: '1.0.0' });
      workspace.write(`packages/p${index}/src/index.ts`, 'export {};');
      if (index % 10 === 0) workspace.write(`packages/p${index}/schema.graphql`, `type P${index} { id: ID }`);
    }
    await sleep(YOUNG_MS);
    await workspace.pd('up -d');
    return medians(rounds * 3, {
      node: workspace.bareNode,
      pd: async () => {
        await workspace.pd('down');
        const { ms, output } = await run(workspace.pdCommand('up -d --json'));
        const { services } = JSON.parse(output);
        if (services.filter(({ upToDate }: { upToDate?: true }) => upToDate).length !== 2)
          throw new Error(`A task ran again:\n${output}`);
        return ms;
      },
    });
  };
  const [few, many] = [await measure(500), await measure(5000)];
  return [
    {
      what: '`pd up -d` with all set-up up to date, 500 packages',
      result: `${time(few.pd)}; \`node -e 0\` ${time(few.node)}; ${times(few.pd / few.node)}`,
      target: '< 5×',
      met: few.pd / few.node < 5,
    },
    {
      what: 'With 5,000 packages',
      result: `${time(many.pd)}; ${times(many.pd / few.pd)}`,
      target: '≤ 10×',
      met: many.pd / few.pd <= 10,
    },
  ];
}
