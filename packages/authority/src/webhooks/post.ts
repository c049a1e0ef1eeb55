import { createHmac } from 'node:crypto';
import type { DaemonEvent } from '@port-daddy/client';
import type { WebhookRecord } from '@port-daddy/registry';
import { errorCode, errorMessage } from '@port-daddy/system';

const PATIENCE_MS = 10_000;

export interface Refusal {
  reason: string;
  /** Sending the same again would get the same answer. */
  final: boolean;
}

/** Sends one event, signed together with the time of sending. Gives undefined when the receiver took it. */
export async function post({ url, secret }: WebhookRecord, body: string): Promise<Refusal | undefined> {
  const { id, type } = JSON.parse(body) as DaemonEvent;
  const timestamp = String(Math.floor(Date.now() / 1000));
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'port-daddy',
    'x-portdaddy-event': type,
    'x-portdaddy-delivery': id,
    'x-portdaddy-timestamp': timestamp,
    'x-portdaddy-signature': `sha256=${createHmac('sha256', secret).update(`${timestamp}.${body}`).digest('hex')}`,
  };
  // Not fetch, which refuses some ports and any URL with credentials.
  const { request } = url.startsWith('https:') ? await import('node:https') : await import('node:http');
  const signal = AbortSignal.timeout(PATIENCE_MS);
  try {
    const status = await new Promise<number>((resolve, reject) => {
      const call = request(url, { method: 'POST', headers, signal, agent: false }, (response) => {
        resolve(response.statusCode ?? 0);
        response.destroy();
      });
      call.on('error', reject).end(body);
    });
    if (status >= 200 && status < 300) return undefined;
    return { reason: `HTTP ${status}`, final: status < 500 && status !== 408 && status !== 429 };
  } catch (error) {
    const reason = signal.aborted ? `no answer in ${PATIENCE_MS / 1000}s` : (errorCode(error) ?? errorMessage(error));
    return { reason, final: false };
  }
}
