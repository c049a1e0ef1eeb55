import { askApi, attempt, byId, element, formatCents, keepFresh, paymentRow } from '@paymentco/ui';

const row = (payment) => paymentRow(payment, payment.fee ? formatCents(payment.fee) : '', payment.webhook ?? '');

async function draw() {
  const activity = await askApi('/activity');
  byId('queued').value = activity.queued;
  byId('fees').value = formatCents(activity.fees);
  for (const list of ['notifications', 'receipts']) {
    byId(list).replaceChildren(...activity[list].map((text) => element('li', '', text)));
  }
  const q = byId('search').value.trim();
  const payments = await askApi(q ? `/search?${new URLSearchParams({ q })}` : '/payments');
  byId('payments').replaceChildren(...payments.map(row));
}

byId('search').addEventListener('input', () => attempt(draw));

keepFresh(draw);
