import { askApi, attempt, byId, keepFresh, paymentRow } from '@paymentco/ui';

async function draw() {
  const payments = await askApi('/payments');
  byId('payments').replaceChildren(...payments.map((payment) => paymentRow(payment)));
}

byId('payment').addEventListener('submit', (event) => {
  event.preventDefault();
  const { description, dollars } = Object.fromEntries(new FormData(event.target));
  attempt(() => askApi('/payments', { description, cents: Math.round(dollars * 100) }).then(draw));
});

keepFresh(draw);
