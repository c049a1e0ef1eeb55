import { setting } from '@paymentco/settings';
import { connect } from 'nats';

const nats = await connect({ servers: setting('NATS_URL'), maxReconnectAttempts: -1 });

export function announce(payment) {
  nats.publish(`payments.${payment.status}`, JSON.stringify(payment));
}

/** Handles the payments that reach a status, or with `*` any. Resolves once the server knows of the subscription. */
export async function onPayment(status, handle) {
  const callback = async (failure, message) => {
    try {
      if (failure) throw failure;
      await handle(message.json());
    } catch (error) {
      console.error(`An event failed: ${error.message}`);
    }
  };
  nats.subscribe(`payments.${status}`, { callback });
  await nats.flush();
}
