import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { portArguments } from '@port-daddy/frameworks';
import { afterAll, expect, test } from 'vitest';
import { frameworks } from './all.ts';

const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'pd-flags-'));
const scripts = {
  dev: 'vite',
  fixed: 'astro dev --port 4000',
  chained: 'vite && echo done',
  build: 'vite build',
  start: 'node .',
};
fs.writeFileSync(path.join(dir, 'package.json'), JSON.stringify({ scripts }));
afterAll(() => fs.rmSync(dir, { recursive: true }));

test.each([
  ['vite', '--port ${PORT} --strictPort'],
  ['npx astro dev', '--port ${PORT}'],
  ['npm run dev', '-- --port ${PORT} --strictPort'],
  ['npm run dev -- --open', '--port ${PORT} --strictPort'],
  ['pnpm dev', '--port ${PORT} --strictPort'],
  ['python3 -m uvicorn app:app', '--port ${PORT}'],
  ['python manage.py runserver', '127.0.0.1:${PORT}'],
  ['bin/rails server', '-p ${PORT}'],
  ['php artisan serve', '--port=${PORT}'],
  ...['vite --port 1234', 'vite --port=${PORT}', 'npm run fixed', 'npm run chained', 'npm run build', 'npm start'].map(
    (line) => [line, ''],
  ),
  ...[
    'python manage.py migrate',
    'python manage.py runserver 8000',
    'ruby tool.rb',
    'php tool.php',
    'pip install uvicorn',
  ].map((line) => [line, '']),
])('%s gets "%s"', (line, added) => {
  expect(portArguments(line.split(' '), dir, frameworks).join(' ')).toBe(added);
});
