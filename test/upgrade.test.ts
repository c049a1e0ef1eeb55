import fs from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect, onTestFinished } from 'vitest';
import { REPOSITORY, type Sandbox, test } from './rig/index.ts';

function install(box: Sandbox) {
  const dist = path.join(box.base, 'installed/dist');
  fs.cpSync(path.join(REPOSITORY, 'dist'), dist, { recursive: true });
  fs.cpSync(path.join(REPOSITORY, 'package.json'), path.join(dist, '../package.json'));
  fs.symlinkSync(path.join(REPOSITORY, 'node_modules'), path.join(dist, '../node_modules'));
  const pack = fs.readdirSync(dist).find((file) => file.endsWith('.pack'));
  return { entry: path.join(dist, 'pd.js'), pack: path.join(dist, pack) };
}

test('a daemon and pd mcp load more of their own code after an upgrade has removed it', async ({ box }) => {
  const { entry, pack } = install(box);
  await box.run(process.execPath, [entry, 'start']);
  const daemon = box.daemonPid();
  const client = new Client({ name: 'test', version: '1' });
  onTestFinished(() => client.close());
  const server = { command: process.execPath, args: [entry, 'mcp'], cwd: box.dir, env: box.env };
  await client.connect(new StdioClientTransport(server));
  fs.rmSync(pack);

  // YAML, watching and health commands each have a chunk that nothing has loaded yet.
  const web = box.server({ watch: 'src', health: 'true' });
  box.write('.portdaddyrc.yaml', `portRange: [${box.portRange}]\nservices:\n  web: ${JSON.stringify(web)}\n`);
  for (const [name, input] of Object.entries({ scan: { dryRun: true }, up: {} })) {
    const { isError, content } = await client.callTool({ name, arguments: input });
    expect(isError, content[0].text).toBeFalsy();
  }
  expect([await box.statuses(), box.daemonPid()]).toEqual([{ web: 'healthy' }, daemon]);
  await client.close();
});

test.for(['version', 'platform', 'arch', 'nothing'])('the code cache, when %s differs', async (field, { box }) => {
  const other = { version: 'v20.0.0', platform: process.platform === 'linux' ? 'darwin' : 'linux', arch: 's390' };
  box.write(
    'watch.cjs',
    `Object.defineProperty(process, '${field}', { value: '${other[field]}' });
    const vm = require('node:vm');
    vm.Script = class extends vm.Script {
      constructor(source, options) {
        super(source, options);
        console.error(options.cachedData ? (this.cachedDataRejected ? 'rejected' : 'cache') : 'source');
      }
    };`,
  );
  const { stderr } = await box.run(process.execPath, ['--require', './watch.cjs', box.entry, '--version']);
  expect([...new Set(stderr.trim().split('\n'))]).toEqual([field === 'nothing' ? 'cache' : 'source']);
});
