import './style.css';

const dollars = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });

export const byId = (id) => document.getElementById(id);
export const formatCents = (cents) => dollars.format(cents / 100);

export function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

export function paymentRow({ id, description, cents, status }, ...more) {
  const cells = [`#${id}`, description, formatCents(cents), element('span', `badge ${status}`, status), ...more];
  return element('tr', '', ...cells.map((cell) => element('td', '', cell)));
}

export async function askApi(path, body) {
  const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(`/api${path}`, body && post);
  const answer = await response.json().catch(() => ({ message: 'The api service does not answer.' }));
  if (!response.ok) throw new Error(answer.message);
  return answer;
}

/** Runs an action, and shows on the page why it failed. */
export async function attempt(action) {
  try {
    await action();
    byId('problem').hidden = true;
  } catch (error) {
    Object.assign(byId('problem'), { hidden: false, textContent: error.message });
  }
}

export function keepFresh(draw) {
  attempt(draw);
  setInterval(attempt, 1000, draw);
}
