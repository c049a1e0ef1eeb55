import { expect, test } from 'vitest';
import { applyLayer } from './layers.ts';
import { normaliseService } from './service.ts';

function read(entry, name = 'x') {
  const problems = [];
  const service = normaliseService(name, entry, '/repo', {}, (_, message) => problems.push(message));
  return { ...service, problems };
}

test('a preset has only the options that it uses', () => {
  expect(Object.keys(read({ use: 'mongodb', args: [], replicaSet: false }).source)).toEqual([
    'type',
    'use',
    'image',
    'cmd',
  ]);
  expect(read({ use: 'mongodb', init: 'db', replicaSet: true, args: ['-n', 5] }).source).toMatchObject({
    init: ['/repo/db'],
    replicaSet: 'rs0',
    args: ['-n', '5'],
  });
});

test('an image service has the ports and volumes that it names', () => {
  const volumes = ['./conf:/etc/x:ro,cached', 'shared:/data', '/cache'];
  expect(read({ image: 'x', containerPort: 80, ports: { admin: 81 }, volumes })).toMatchObject({
    hasPort: true,
    extraPorts: ['admin'],
    check: undefined,
    problems: [],
    source: {
      containerPorts: { admin: 81 },
      volumes: [{ path: '/repo/conf', target: '/etc/x', modes: ['ro'] }, { volume: 'shared' }, { target: '/cache' }],
    },
  });
  expect(read({ image: 'x' })).toMatchObject({ hasPort: false, problems: [] });
});

test.each([
  [{ use: 'redis', extensions: ['citext'] }, 'cannot have "extensions"'],
  [{ use: 'redis', volumes: ['/data'] }, 'cannot have "volumes"'],
  [{ cmd: 'x', args: ['y'] }, 'cannot have "args"'],
  [{ cmd: 'x', ports: { a: 1 } }, 'has no container ports'],
  [{ image: 'x', cmd: 'y' }, 'has both "image" and "cmd"'],
  [{ image: 'x', port: 80 }, 'leads nowhere'],
  [{ image: 'x', containerPort: 80, task: true }, 'has both "containerPort" and "task"'],
  [{ image: 'x', volumes: ['a:b'] }, 'is not a volume'],
])('%o is refused', (entry, message) => {
  expect(read(entry).problems).toEqual([expect.stringContaining(message)]);
});

test.each([{ cmd: 'npm start' }, { remote: 'http://example.test' }])(
  'the override %o replaces an image',
  (override) => {
    const base = { services: { x: { image: 'x', containerPort: 80, args: ['y'] } } };
    expect(applyLayer(base, { services: { x: override } }).services.x).toEqual(override);
  },
);

test.each([
  ['store', 'npm run dev', 'backend'],
  ['files', 'http-server dist', 'backend'],
  ['research', 'json-server db.json', 'backend'],
  ['x', 'redis-server --port 1', 'infra'],
  ['meilisearch', './run', 'infra'],
])('%s, which runs %s, is %s', (name, cmd, kind) => {
  expect(read({ cmd }, name).kind).toBe(kind);
});
