import fs from 'node:fs';
import path from 'node:path';
import { medians, type Row, run, time, times } from '../measure.ts';
import type { Workspace } from '../workspace.ts';

const FOLDERS = 20;
const FILES = 10;

/** Packages of 200 files each, every tenth a service, and each with a dependency in the root's node_modules. */
function addPackages(workspace: Workspace, from: number, to: number): void {
  for (let index = from; index < to; index++) {
    const isService = index % 10 === 0;
    const dir = `packages/p${index}`;
    const service = { scripts: { dev: 'node src/main.js' }, dependencies: { express: '5', [`p${index + 1}`]: '*' } };
    workspace.write(`${dir}/package.json`, { name: `p${index}`, main: 'src/main.js', ...(isService && service) });
    workspace.write(
      `${dir}/src/main.js`,
      isService ? "require('express')().get('/health', (q, s) => s.end()).listen(process.env.PORT);" : '',
    );
    const fill = (folder: string) => {
      fs.mkdirSync(path.join(workspace.dir, folder), { recursive: true });
      for (let file = 0; file < FILES; file++) fs.writeFileSync(path.join(workspace.dir, folder, `f${file}.js`), '');
    };
    for (let folder = 0; folder < FOLDERS; folder++) fill(`${dir}/src/part${folder}`);
    fill(`node_modules/dependency${index}/lib`);
    workspace.write(`node_modules/dependency${index}/package.json`, {
      name: `dependency${index}`,
      scripts: { start: 'vite' },
    });
  }
}

export async function scan(workspace: Workspace, rounds: number): Promise<Row[]> {
  workspace.write('package.json', { name: 'bench', workspaces: ['packages/*'] });
  const scanOf = async (packages: number) => {
    const { ms, output } = await run(workspace.pdCommand('scan --dry-run --json'));
    const services: { task?: boolean }[] = JSON.parse(output).services;
    if (services.filter(({ task }) => !task).length !== packages / 10)
      throw new Error('The scan found the wrong services');
    return ms;
  };
  const find = async () =>
    (
      await run(
        workspace.command(['find', '.', '-name', 'node_modules', '-prune', '-o', '-name', 'package.json', '-print']),
      )
    ).ms;
  addPackages(workspace, 0, 500);
  const small = await medians(rounds * 3, { scan: () => scanOf(500), find, node: workspace.bareNode });
  addPackages(workspace, 500, 5000);
  const large = await medians(rounds, { scan: () => scanOf(5000) });
  const allowed = 3 * small.find + small.node;
  return [
    {
      what: '`pd scan`, 500 packages and 100,000 files',
      result: `${time(small.scan)}; \`find\` ${time(small.find)}`,
      target: `≤ 3× plus Node's start: ${time(allowed)}`,
      met: small.scan <= allowed,
    },
    {
      what: 'At ten times the size',
      result: `${time(large.scan)}; ${times(large.scan / small.scan)}`,
      target: '≤ 10×',
      met: large.scan <= 10 * small.scan,
    },
  ];
}
