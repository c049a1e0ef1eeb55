import { setTimeout as sleep } from 'node:timers/promises';

const { ORDERS_URL } = process.env;
if (!ORDERS_URL) throw new Error('ORDERS_URL is not set. See .env.example.');

async function askOrders(path, method = 'GET') {
  const response = await fetch(new URL(path, ORDERS_URL), { method });
  if (!response.ok) throw new Error(`${path} answered ${response.status}`);
  return response.json();
}

console.log('Waiting for orders');
for (;;) {
  try {
    for (const order of await askOrders('/orders/waiting')) {
      await askOrders(`/orders/${order.id}/ready`, 'POST');
      console.log(`Order ${order.id} is ready: ${order.name}`);
    }
  } catch (error) {
    console.error(`The orders service failed (${error.message}). Trying again.`);
  }
  await sleep(1500);
}
