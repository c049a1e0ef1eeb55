import { expect, test } from 'vitest';
import { allIn, express } from '../testing/fixture.ts';

test('a program of any language gets the variables of its recipe, and only those meant for it', async () => {
  const { api, other } = await allIn({
    ...express('api', '', 'process.env.REGION; process.env.HOOK_URL'),
    ...express('other'),
    justfile: `export REGION := "north"
export UNREAD := "1"
export HOOK_URL := "https://hooks.example.com/a"

dev-api:
    cd api && MODE=demo npm run dev

deploy:
    cd other && MODE=live npm start
`,
  });
  expect(api.env).toEqual({ MODE: 'demo', REGION: 'north' });
  expect(other.env).toEqual({});
});
