import { setting } from '@paymentco/settings';
import { Redis } from 'ioredis';

export const redis = new Redis(setting('REDIS_URL'));
redis.on('error', (error) => console.error(`Redis: ${error.message}`));

export const keys = {
  queue: 'payments:queue',
  outbox: 'email:outbox',
  feed: 'notifications:feed',
  feeTotal: 'billing:total',
};

/** Adds to a list that keeps its newest entries. */
export function remember(key, text) {
  return redis.multi().lpush(key, text).ltrim(key, 0, 99).exec();
}

export function latest(key) {
  return redis.lrange(key, 0, 4);
}
