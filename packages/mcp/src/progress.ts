import type { ServerContext } from '@modelcontextprotocol/server';
import { clip, plain } from './bounds.ts';

const REMINDER_MS = 5000;
const LONGEST_MESSAGE = 200;

/** Runs work that reports its progress. A quiet stretch repeats the last report, so that the client keeps waiting. */
export async function withProgress<Result>(
  { mcpReq }: ServerContext,
  work: (report: (message: string) => void) => Promise<Result>,
): Promise<Result> {
  const progressToken = mcpReq._meta?.progressToken;
  if (progressToken === undefined) return work(() => {});
  let [progress, message] = [0, 'Waiting'];
  const send = () => {
    if (mcpReq.signal.aborted) return;
    const params = { progressToken, progress: ++progress, message };
    mcpReq.notify({ method: 'notifications/progress', params }).catch(() => {});
  };
  const reminder = setInterval(send, REMINDER_MS);
  try {
    return await work((text) => {
      message = clip(plain(text), LONGEST_MESSAGE);
      send();
    });
  } finally {
    clearInterval(reminder);
  }
}
