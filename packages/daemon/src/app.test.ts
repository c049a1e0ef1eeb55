import fs from 'node:fs';
import { expect, test } from 'vitest';
import { requireTrust } from './access.ts';
import { createApp } from './app.ts';

test('the OpenAPI document has every route and no other, and knows which need the token', () => {
  const { paths } = JSON.parse(fs.readFileSync(new URL('../../../schemas/openapi.json', import.meta.url), 'utf8'));
  const documented = Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations).map(
      ([method, { security }]) => `${method.toUpperCase()} ${path} ${security ? 'open' : 'closed'}`,
    ),
  );
  const { routes } = createApp({ token: 'unused', supervisor: {}, authority: {} });
  const gate = routes.findIndex(({ handler }) => handler === requireTrust);
  const served = routes.flatMap(({ method, path }, index) =>
    method === 'ALL' ? [] : `${method} ${path.replace(/:(\w+)/g, '{$1}')} ${index < gate ? 'open' : 'closed'}`,
  );
  // A new route needs a row in scripts/openapi-routes.mjs, and then `npm run generate`.
  expect(documented.toSorted()).toEqual(served.toSorted());
});
