import fs from 'node:fs';
import { errorCode, errorMessage, sleep } from '@port-daddy/system';
import { MAX_FILE_BYTES } from './decode.ts';
import { UnreadableFile } from './problems.ts';

/** Long enough to approve a password manager's prompt. */
export const PIPE_DEADLINE_MS = 10_000;
const POLL_MS = 10;

/** Two readers at once would each get a part. */
const underWay = new Map<string, Promise<Buffer | undefined>>();

/** Polls, because a blocking open would hold one of Node's few worker threads until a writer comes, deadline or not. */
async function drain(file: string, deadlineMs: number): Promise<Buffer | undefined> {
  const refuse = (message: string, fix: string) => new UnreadableFile({ file, message, fix });
  let descriptor: number;
  try {
    descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  } catch (error) {
    throw refuse(`The pipe cannot be read (${errorCode(error) ?? errorMessage(error)}).`, 'Check its permissions.');
  }
  try {
    const chunks: Buffer[] = [];
    const buffer = Buffer.alloc(65_536);
    let size = 0;
    let sawWriter = false;
    for (const end = performance.now() + deadlineMs; performance.now() < end; ) {
      let read = 0;
      try {
        read = fs.readSync(descriptor, buffer);
        // Before a writer has come, a pipe also reads as ended.
        if (read === 0 && sawWriter) return Buffer.concat(chunks);
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') throw error;
        sawWriter = true;
      }
      if (read === 0) {
        await sleep(POLL_MS);
        continue;
      }
      sawWriter = true;
      chunks.push(Buffer.from(buffer.subarray(0, read)));
      size += read;
      if (size > MAX_FILE_BYTES) throw refuse('The pipe gives more than the limit of 5 MB.', 'Make it smaller.');
    }
    return undefined;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** What one writer puts into a named pipe. Undefined when none has finished by the deadline. */
export function readPipe(file: string, deadlineMs: number): Promise<Buffer | undefined> {
  const reading = underWay.get(file) ?? drain(file, deadlineMs).finally(() => underWay.delete(file));
  underWay.set(file, reading);
  return reading;
}
