import { randomUUID } from 'node:crypto';
import type { Message } from '@port-daddy/client';
import { race, sleep, usageError } from '@port-daddy/system';
import * as z from 'zod';
import { clip, fitting, LONGEST_TEXT } from '../bounds.ts';
import type { Call } from '../call.ts';
import { inMs, seconds } from '../shapes.ts';
import type { Toolbox } from '../toolbox.ts';

const LONGEST_WAIT_SECONDS = 86_400;

/** Who this client is to the others. */
const self = process.env.PORTDADDY_AGENT || `mcp-${process.pid}-${randomUUID().slice(0, 4)}`;

const patience = (description: string) => z.number().min(0).max(LONGEST_WAIT_SECONDS).optional().describe(description);
const time = (ms: number) => new Date(ms).toISOString();

function addLockTools(tools: Toolbox): void {
  const name = z.string().describe('What it guards, such as migrations');
  const owner = z.string().optional().describe('Who holds it. Default: this session');
  tools.add(
    'lock',
    {
      description:
        'Take a named lock, to keep other agents and scripts from doing the same thing at once. Fails with the holder if it is held, also by you. It lasts until "unlock", its time runs out, or this session ends.',
      effect: 'adds',
      input: {
        ...{ name, owner },
        ttlSeconds: seconds('It expires after this long. Default: 300'),
        waitSeconds: patience('Queue for it this long. Default: not at all'),
        extend: z.boolean().optional().describe('Start the time of a lock that you hold anew'),
      },
      output: {
        ...{ name: z.string(), owner: z.string(), expiresAt: z.string() },
        token: z.number().describe('Higher with each acquisition, for fencing'),
      },
    },
    async ({ name, owner = self, ttlSeconds, waitSeconds, extend }, { sdk, signal }) => {
      const terms = { owner, ttl: inMs(ttlSeconds), signal };
      const lock = await (extend
        ? sdk.extendLock(name, terms)
        : sdk.lock(name, { ...terms, wait: inMs(waitSeconds), pid: process.pid }));
      return { ...lock, expiresAt: time(lock.expiresAt) };
    },
  );

  tools.add(
    'unlock',
    {
      description: 'Release a lock that you hold.',
      effect: 'ends',
      input: { name, owner, force: z.boolean().optional().describe('Break it, whoever holds it') },
      output: { name: z.string(), released: z.boolean().describe('False if nobody held it') },
    },
    ({ name, owner = self, force }, { sdk, signal }) => sdk.unlock(name, { owner, force, signal }),
  );
}

function untilPublished({ sdk, signal }: Call, channel: string, after: number, ms: number): Promise<unknown> {
  return race<unknown>(
    signal,
    (scope) =>
      new Promise((resolve, reject) => sdk.subscribe(channel, resolve, { after, signal: scope }).done.catch(reject)),
    (scope) => sleep(ms, scope),
  );
}

function shown({ id, sender, createdAt, payload }: Message) {
  const json = JSON.stringify(payload);
  const isCut = json.length > LONGEST_TEXT;
  // Each character can double when the text becomes JSON again.
  const content = isCut ? { payload: clip(json, LONGEST_TEXT / 2), truncated: true } : { payload };
  return { id, sender, createdAt: time(createdAt), ...content };
}

function addMessageTools(tools: Toolbox): void {
  tools.add(
    'publish',
    {
      description:
        'Post a message to a channel, for other agents and scripts on this machine. It is stored, so they can read it later.',
      effect: 'adds',
      input: {
        channel: z.string().describe('Any name without spaces, such as builds'),
        payload: z
          .union([z.string(), z.number(), z.boolean(), z.looseObject({}), z.array(z.unknown())])
          .describe('Text or any other JSON value'),
        sender: z.string().optional().describe('Default: this session'),
        ttlSeconds: seconds('Drop it after this long'),
      },
      output: { channel: z.string(), id: z.number() },
    },
    ({ channel, payload, sender = self, ttlSeconds }, { sdk, signal }) =>
      sdk.publish(channel, payload, { sender, expires: inMs(ttlSeconds), signal }),
  );

  tools.add(
    'messages',
    {
      description:
        'Read a channel, oldest first. To follow it, pass the returned lastId as "after", with "waitSeconds". With no channel, lists the channels.',
      effect: 'reads',
      input: {
        channel: z.string().optional(),
        after: z.int().min(0).optional().describe('Begin after this id; 0 is the start. Default: the latest messages'),
        limit: z.int().min(1).max(200).default(20),
        waitSeconds: patience('If there is none, wait this long for one'),
      },
      output: {
        messages: z
          .array(
            z.object({
              ...{ id: z.number(), sender: z.string().nullable(), createdAt: z.string(), payload: z.unknown() },
              truncated: z.boolean().optional().describe('The payload was too large, and is the start of its JSON'),
            }),
          )
          .optional(),
        lastId: z.number().optional(),
        channels: z.array(z.object({ channel: z.string(), count: z.number(), lastId: z.number() })).optional(),
      },
    },
    async ({ channel, after, limit, waitSeconds }, call) => {
      const { sdk, signal } = call;
      if (channel === undefined && (after !== undefined || waitSeconds))
        throw usageError('"after" and "waitSeconds" need a "channel".');
      if (channel === undefined) return { channels: await sdk.listChannels({ signal }) };
      let page = await sdk.getMessages(channel, { after, limit, signal });
      if (page.length === 0 && waitSeconds) {
        await untilPublished(call, channel, after ?? 0, waitSeconds * 1000);
        page = await sdk.getMessages(channel, { after: after ?? 0, limit, signal });
      }
      const messages = fitting(page.map(shown));
      return {
        messages,
        lastId: messages.at(-1)?.id ?? after ?? 0,
        truncated: messages.length < page.length || undefined,
      };
    },
  );
}

export function addCoordinationTools(tools: Toolbox): void {
  addLockTools(tools);
  addMessageTools(tools);
}
