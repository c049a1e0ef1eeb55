import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Registry } from '@port-daddy/registry';
import { expect, onTestFinished, test } from 'vitest';
import { EventBus } from './events.ts';
import { Messages } from './messages.ts';

function open() {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'pd-messages-'));
  onTestFinished(() => fs.rmSync(dir, { recursive: true }));
  const registry = new Registry(path.join(dir, 'test.db'), () => {});
  const events = new EventBus(registry);
  return { registry, events, messages: new Messages(registry, events) };
}

test('a channel keeps its last 10,000 messages, and knows how many a reader has missed', () => {
  const { registry, messages } = open();
  messages.publish('quiet', { payload: 'kept' });
  registry.transaction(() => {
    for (let payload = 1; payload <= 10_005; payload++) messages.publish('busy', { payload });
  });
  expect(messages.channels().map(({ count }) => count)).toEqual([10_000, 1]);
  expect(messages.read('busy', 0, 1)).toMatchObject([{ id: 6, payload: 6 }]);
  expect([0, 3, 5, 9].map((after) => messages.droppedAfter('busy', after))).toEqual([5, 2, 0, 0]);
});

test('a change that is rolled back is neither heard of nor remembered', () => {
  const { registry, events, messages } = open();
  const heard = [];
  events.subscribe(({ data }) => heard.push(data));
  const publish = () => messages.publish('work', { payload: 1, requestId: 'same' });
  const failing = () => {
    publish();
    throw new Error('disk full');
  };
  expect(() => registry.transaction(failing)).toThrow('disk full');
  expect(heard).toEqual([]);
  expect([publish(), publish()]).toEqual(Array(2).fill({ id: 1, channel: 'work' }));
  expect(heard).toHaveLength(1);
});
