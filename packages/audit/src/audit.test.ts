import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { auditFolder } from './audit.ts';

function audit(files: Record<string, string | Buffer>) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'pd-audit-'));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  for (const [file, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), content);
  }
  return auditFolder(root);
}

const summary = ({ ports }) =>
  ports.flatMap(({ port, mentions }) => mentions.map(({ role }) => `${role} ${port}`)).join(', ');
const scripts = (dev: string) => JSON.stringify({ scripts: { dev } }, null, 2);
const compose = (services: Record<string, string>) =>
  `services:\n${Object.entries(services)
    .map(([name, port]) => `  ${name}:\n    ports:\n      - ${port}\n`)
    .join('')}`;

test.each([
  ['.env', 'export PORT="3000" # was PORT=3001', 'listens 3000'],
  ['.env', Buffer.from('\uFEFFPORT=3000\r\n', 'utf16le'), 'listens 3000'],
  [
    '.env.local',
    'DB_PORT=5432\nAPI=http://localhost:4000/v1\nLISTEN=0.0.0.0:4100',
    'uses 4000, listens 4100, uses 5432',
  ],
  ['.env', 'SUPPORT=2024\nEXPORT_LIMIT=5000\nPORT=99999\nPORT=${OTHER}\nURL=https://example.invalid:8443', ''],
  ['package.json', scripts('PORT=${PORT:-3000} next dev & vite --port=5173'), 'listens 3000, listens 5173'],
  ['package.json', scripts('wait-on http://127.0.0.1:3000 && storybook dev -p 6006'), 'uses 3000, listens 6006'],
  [
    'run.sh',
    'mkdir -p 2024\npsql -p 5432\ndocker run -p 8080:80 x\ngunicorn -b 0.0.0.0:8000',
    'uses 5432, listens 8000, listens 8080',
  ],
  ['Makefile', 'PORT ?= 4000\nserve:\n\tpython -m http.server 8000', 'listens 4000, listens 8000'],
  [
    'compose.yaml',
    compose({ a: '"127.0.0.1:8080:80"', b: '${WEB:-3000}:3000', c: '9000', d: '${X}:80' }),
    'listens 3000, listens 8080',
  ],
  [
    'docker-compose.yml',
    compose({ a: '{ target: 80, published: "81" }', b: '90-91:90-91' }),
    'listens 81, listens 90, listens 91',
  ],
  ['node_modules/x/.env', 'PORT=3000', ''],
])('%s with %j', (file, content, expected) => {
  expect(summary(audit({ [file]: content }))).toBe(expected);
});

test.each([
  [
    'two repositories',
    true,
    { 'a/.git': '', 'a/.env': 'PORT=3000', 'b/.git': '', 'b/compose.yml': compose({ web: '3000:80' }) },
  ],
  ['two packages', true, { 'apps/a/.env': 'PORT=3000', 'apps/b/package.json': scripts('next dev -p 3000') }],
  ['two compose services', true, { 'compose.yml': compose({ a: '3000:80', b: '3000:81' }) }],
  ['TCP and UDP', false, { 'compose.yml': compose({ a: '53:53', b: '53:53/udp' }) }],
  ['a server and its client', false, { 'a/.env': 'PORT=3000', 'b/.env': 'API_PORT=3000' }],
  [
    'one server written down thrice',
    false,
    {
      'a/.env': 'PORT=3000',
      'a/package.json': scripts('x --port 3000'),
      'docker/compose.yml': compose({ a: '3000:3000' }),
    },
  ],
])('%s: collision is %s', (_, expected, files) => {
  const { ports } = audit(files);
  expect(ports.length).toBeGreaterThan(0);
  expect(ports.some(({ collision }) => collision)).toBe(expected);
});

test('a mention has its line and none of its secret, and a broken file is named', () => {
  const result = audit({
    '.env': '\nDB=postgres://me:hunter2@localhost:5432/db',
    'package.json': '{',
    'compose.yml': 'a: [',
  });
  expect(result.ports[0].mentions).toEqual([{ file: '.env', line: 2, repository: '.', name: 'DB', role: 'uses' }]);
  expect(result.skipped.map(({ reason }) => reason)).toEqual(['it is not valid YAML', 'it is not valid JSON']);
});
