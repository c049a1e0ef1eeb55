import type { Message } from '@port-daddy/client';
import { count, hasControlCharacters, LONGEST_TIMER_MS, PortDaddyError, usageError } from '@port-daddy/system';
import { sdk } from '../../daemon-access.ts';
import { Interrupts } from '../../terminal/interrupts.ts';
import { warn } from '../../terminal/output.ts';
import { ago, type JsonOption, listing, report } from '../../views/listing.ts';

interface SubscribeOptions extends JsonOption {
  after?: number;
  count?: number;
  timeout?: number;
}

const LARGEST_MESSAGE_BYTES = 1024 * 1024;

/** JSON where it is that. A bare number that would not come back as typed, such as `1.10`, stays text. */
function payloadOf(text: string): unknown {
  try {
    const value = JSON.parse(text);
    return value === null || (typeof value === 'number' && String(value) !== text) ? text : value;
  } catch {
    return text;
  }
}

/** Stops at the limit, since stdin may never end. */
async function readMessage(): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LARGEST_MESSAGE_BYTES) {
      const message =
        'The message on stdin is larger than the limit of 1 MB. Write it to a file, and publish the path.';
      throw new PortDaddyError(message, 'BODY_TOO_LARGE', 413);
    }
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

/** One line for each message. */
function lineOf(message: Message, { json }: JsonOption): string {
  const { payload } = message;
  const isPlain = typeof payload === 'string' && !payload.includes('\n') && !hasControlCharacters(payload);
  return isPlain && !json ? payload : JSON.stringify(json ? message : payload);
}

export async function publish(
  channel: string,
  given: string | undefined,
  options: JsonOption & { sender?: string; ttl?: number },
): Promise<void> {
  if (given === undefined && process.stdin.isTTY)
    throw usageError(`Give a message, or pipe one in: pd pub ${channel} done`);
  const text = given === undefined || given === '-' ? (await readMessage()).replace(/\r?\n$/, '') : given;
  if (given === undefined && text === '')
    throw usageError(`There was no message on stdin. Give one: pd pub ${channel} done`);
  const result = await sdk().publish(channel, payloadOf(text), { sender: options.sender, expires: options.ttl });
  report(options, result, `Published message ${result.id} to ${channel}.`);
}

async function listChannels(options: JsonOption): Promise<void> {
  const channels = await sdk().listChannels();
  const rows = channels.map((each) => [each.channel, each.count, each.lastId, ago(each.lastMessageAt)]);
  report(
    options,
    { channels },
    listing(['Channel', 'Messages', 'Last id', 'Last message'], rows, 'No channel has messages.'),
  );
}

export async function subscribe(channel: string | undefined, options: SubscribeOptions): Promise<void> {
  if (channel === undefined) return listChannels(options);
  const { after, timeout } = options;
  let left = options.count ?? Number.POSITIVE_INFINITY;
  if (left === 0) throw usageError('--count must be 1 or more.');
  const { signal } = new Interrupts();
  const onMessage = async (message: Message) => {
    await new Promise((resolve) => process.stdout.write(`${lineOf(message, options)}\n`, resolve));
    if (--left === 0) subscription.close();
  };
  const onDropped = (amount: number) => warn(`${count(amount, 'message')} left the channel before being read.`);
  const subscription = sdk().subscribe(channel, onMessage, { after, signal, onDropped });
  const announce = async () => {
    process.stderr.write(`Listening to ${channel}.\n`);
    if (timeout) setTimeout(subscription.close, Math.min(timeout, LONGEST_TIMER_MS)).unref();
  };
  // `done` reports whatever keeps it from getting ready.
  subscription.ready.then(announce, () => {});
  await subscription.done;
  if (Number.isFinite(left) && left > 0)
    throw new PortDaddyError(
      `${count(left, 'more message')} did not come on ${channel}.`,
      signal.aborted ? 'CANCELLED' : 'TIMEOUT',
    );
}
