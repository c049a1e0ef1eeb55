import { expect, onTestFinished, test, vi } from 'vitest';
import { createApp } from '../app.ts';

test("a link's code is refused once its time is up", async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const app = createApp({ token: 'home', supervisor: {}, authority: {}, report: () => ({ httpPort: 9876 }) });
  const post = (route: string, token: string) => {
    const headers = { host: 'localhost', authorization: `Bearer ${token}` };
    return app.request(route, { method: 'POST', headers }, { incoming: { headers, socket: {}, iterator: () => [] } });
  };
  const newLink = async () => (await post('/dashboard/link', 'home')).json();
  const redeem = async ({ url }) => (await post('/dashboard/token', url.split('code=')[1])).status;
  const [early, late] = [await newLink(), await newLink()];
  vi.advanceTimersByTime(119_999);
  expect(await redeem(early)).toBe(200);
  vi.advanceTimersByTime(1);
  expect(await redeem(late)).toBe(401);
});
