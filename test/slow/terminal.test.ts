import { expect } from 'vitest';
import { test } from '../rig/index.ts';
import { openTerminal } from '../rig/tmux.ts';

test("Vite's keys work through pd attach, pd ui and pd send", async ({ box, skip }) => {
  box.write('package.json', { private: true, scripts: { dev: 'vite' }, dependencies: { vite: '^7.3.0' } });
  box.write('index.html', '<title>shop</title>');
  await box.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund']);
  box.config({ web: { cmd: 'npm run dev -- --port ${PORT}', healthPath: '/', tty: true } });
  // Vite has no keys under CI.
  await box.ok('up -d', { env: { CI: undefined } });
  const terminal = await openTerminal({ box, skip });
  await terminal.pd('attach web');
  await terminal.showsNow(/press h \+ enter to show help/);
  await terminal.type('h', 'Enter');
  await terminal.showsNow(/press r \+ enter to restart the server/);
  await terminal.type('C-a');
  await terminal.showsNow(/exit 0/);

  await terminal.pd('ui');
  await terminal.showsNow(/1 healthy/);
  await terminal.type('j', 'i', 'r', 'Enter');
  await terminal.showsNow(/typing[\s\S]*server restarted/);
  const { stdout } = await box.ok('logs web');
  expect(stdout).toMatch(/^\[web\] +➜ +Local: +http:\/\/localhost:\d+\/$/m);
  expect([stdout.includes('\x1b'), stdout.includes('\r')]).toEqual([false, false]);
  await box.ok('send web q');
  await terminal.showsNow(/web has ended/);
  await terminal.close();
});
