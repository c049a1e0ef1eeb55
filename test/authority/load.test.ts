import { expect } from 'vitest';
import { eventually } from '../rig/index.ts';
import { killDaemon, script, test } from './rig.ts';

const WORKERS = 20;
const CLAIMS_EACH = 50;
const TURNS_EACH = 5;
/** Nothing listens on these. They lie apart from the ports of other tests, which a probe could disturb. */
const RANGE = [25_000, 26_499];

test('20 processes claim, lock and publish at once, and a crash among them loses nothing', async ({ box, pd }) => {
  box.write('counter', '0');
  await pd.lock('gate');
  const workers = Array.from({ length: WORKERS }, (_, worker) =>
    script(
      box,
      `await pd.withLock('gate', () => {});
       const told = { claims: [], messages: [], tokens: [] };
       for (let index = 0; index < ${CLAIMS_EACH}; index++) {
         const { id, port } = await pd.claim('load:w${worker}:n' + index, { range: [${RANGE}] });
         told.claims.push([id, port]);
         if (index % ${CLAIMS_EACH / TURNS_EACH} > 0) continue;
         await pd.withLock('counter', async ({ token }) => {
           const value = Number(await fs.promises.readFile('counter', 'utf8'));
           told.messages.push([(await pd.publish('turns', value)).id, value]);
           await fs.promises.writeFile('counter', String(value + 1));
           told.tokens.push([value, token]);
         });
       }
       console.log(JSON.stringify(told));`,
    ),
  );
  await eventually(async () => expect(await pd.listLocks()).toMatchObject([{ waiting: WORKERS }]));
  await pd.unlock('gate');
  const middle = pd.subscribe('turns', ({ payload }) => payload === 40 && middle.close(), { after: 0 });
  await middle.done;
  await killDaemon(box);

  for (const worker of workers) expect(await worker.done).toMatchObject({ code: 0, stderr: '' });
  const told = (kind: string) => workers.flatMap(({ json }) => json[kind]);
  const { services } = await pd.listServices();
  expect(new Set(told('claims').map(([, port]) => port)).size).toBe(WORKERS * CLAIMS_EACH);
  expect(Object.fromEntries(services.map(({ id, port }) => [id, port]))).toEqual(Object.fromEntries(told('claims')));

  const turns = WORKERS * TURNS_EACH;
  expect(box.read('counter')).toBe(String(turns));
  const inOrder = (pairs) => pairs.toSorted(([a], [b]) => a - b);
  const messages = await pd.getMessages('turns', { limit: 1000 });
  expect(messages.map(({ id, payload }) => [id, payload])).toEqual(inOrder(told('messages')));
  const tokens = inOrder(told('tokens')).map(([, token]) => token);
  expect(tokens).toEqual([...new Set(tokens)].sort((a, b) => a - b));
});
