import { expect, test } from 'vitest';
import { translateArguments, translateText, translateVariables } from './addresses.ts';

const translate = (host, port) =>
  (/^(localhost|127\.0\.0\.1)$/.test(host) && port === 4000) || (host === 'db' && (port ?? 5432) === 5432)
    ? { host: 'out', port: 9 }
    : undefined;

test.each([
  ['jdbc:postgresql://localhost:4000/shop', 'jdbc:postgresql://out:9/shop'],
  ['127.0.0.1:4000,localhost:40001,my.localhost:4000', 'out:9,localhost:40001,my.localhost:4000'],
  ['postgres://db:5432@db/db', 'postgres://db:5432@out:9/db'],
  ['Host=localhost;Database=db;Port=4000', 'Host=out;Database=db;Port=9'],
  ['psql -h db -U shop -p 5432 && psql -h other -p 4000', 'psql -h out -U shop -p 9 && psql -h other -p 4000'],
])('%s becomes %s', (text, expected) => {
  expect(translateText(text, translate)).toBe(expected);
});

test('a host and its port may be apart, and what a browser uses stays', () => {
  expect(translateArguments(['--host', 'localhost', '', '--port=4000'], translate)).toEqual([
    '--host',
    'out',
    '',
    '--port=9',
  ]);
  const kept = { CORS_ORIGIN: 'http://localhost:4000', HOST: 'localhost', DB_NAME: 'db' };
  expect(translateVariables({ ...kept, PGHOST: 'localhost', PGPORT: '4000' }, translate)).toEqual({
    ...kept,
    PGHOST: 'out',
    PGPORT: '9',
  });
});
