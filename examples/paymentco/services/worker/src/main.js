import { keys, redis } from '@paymentco/cache';
import { query } from '@paymentco/database';
import { announce } from '@paymentco/events';

const LIMIT_CENTS = 500_000;
// Only a pending payment changes, so one that was queued twice is settled once.
const SETTLE = `
  UPDATE payments SET status = CASE WHEN cents > $2 THEN 'declined' ELSE 'settled' END
  WHERE id = $1 AND status = 'pending' RETURNING id, description, cents, status`;

console.log('Waiting for payments');
for (;;) {
  const [, id] = await redis.brpop(keys.queue, 0);
  for (const payment of await query(SETTLE, id, LIMIT_CENTS)) {
    announce(payment);
    console.log(`Payment ${id} is ${payment.status}`);
  }
}
