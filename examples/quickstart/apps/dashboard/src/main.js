import { formatCents } from '@quickstart/money';

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

async function askApi(path, options) {
  const response = await fetch(`/api${path}`, options);
  if (response.ok) return response.json();
  const body = await response.json().catch(() => ({ message: 'The api service does not answer.' }));
  throw new Error(body.message);
}

function showProblem(error) {
  byId('problem').hidden = false;
  byId('problem').replaceChildren(`${error.message} See `, element('code', {}, 'pd status'));
}

function placeOrder(drink) {
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ drink }) };
  askApi('/orders', request).then(refresh, showProblem);
}

const drinkButton = ({ id, name, note, cents }) =>
  element(
    'button',
    { type: 'button', onclick: () => placeOrder(id) },
    element('strong', {}, name),
    element('small', {}, note),
    element('span', {}, `Order · ${formatCents(cents)}`),
  );

const orderRow = ({ id, name, cents, status }) =>
  element(
    'li',
    {},
    element('small', {}, `#${id}`),
    element('strong', {}, name),
    formatCents(cents),
    element('span', { className: status }, status),
  );

const total = (label, value) => element('div', {}, element('dt', {}, label), element('dd', {}, value));

function show({ drinks, orders, totals }) {
  byId('problem').hidden = true;
  byId('hint').hidden = totals.waiting === 0;
  byId('orders').replaceChildren(...orders.map(orderRow));
  byId('totals').replaceChildren(
    total('Orders', totals.orders),
    total('Waiting', totals.waiting),
    total('Takings', formatCents(totals.cents)),
  );
  // Drawn once, so that a button keeps the keyboard's focus.
  if (!byId('drinks').hasChildNodes()) byId('drinks').append(...drinks.map(drinkButton));
}

function refresh() {
  askApi('/counter').then(show, showProblem);
}

refresh();
setInterval(refresh, 1000);
