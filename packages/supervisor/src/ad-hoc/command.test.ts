import { expect, test } from 'vitest';
import { defaultName } from './command.ts';

test.each([
  [['npm', 'run', 'dev'], /^web-npm-run-dev$/],
  [['npm run dev'], /^web-npm-run-dev$/],
  [['/usr/bin/node', 'src/app.js'], /^web-node-src-app-js-\w{4}$/],
  [['serve', '--key', 'hunter2'], /^web-serve-\w{4}$/],
  [['serve', 'redis://db/hunter2'], /^web-serve-\w{4}$/],
  [['KEY=a/hunter2 npm start'], /^web-\w{4}$/],
])('the default name of %j shows no option, variable or URL', (command, name) => {
  expect(defaultName('/code/web', command)).toMatch(name);
});

test('commands that differ only in what the name leaves out get different names', () => {
  expect(defaultName('/web', ['vite', '--mode', 'a'])).not.toBe(defaultName('/web', ['vite', '--mode', 'b']));
});
