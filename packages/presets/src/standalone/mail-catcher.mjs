// mail-catcher.mjs SMTP_PORT UI_PORT FOLDER SMTP_SERVER POSTAL_MIME: keeps every mail as a file, and delivers none.
// The last two are the folders of those npm packages. The routes under /api/v1 are a subset of Mailpit's.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { createRequire } from 'node:module';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';

const HOST = '127.0.0.1';
const MOST_MAILS = 500;
const LOCAL_HOST = /^(127\.0\.0\.1|([\w.-]+\.)?localhost|host\.docker\.internal)(:\d+)?$/;
/** A mail may show its images and styles, and run nothing. */
const MAIL_POLICY = 'sandbox allow-popups allow-popups-to-escape-sandbox';

const [smtpPort, uiPort, folder = '', smtpServerDir = '', postalMimeDir = ''] = process.argv.slice(2);
/** @param {string} dir */
const load = (dir) => createRequire(path.join(dir, 'package.json'))(path.basename(dir));
const { SMTPServer } = load(smtpServerDir);
const postalMime = load(postalMimeDir);

/**
 * @typedef {{ name?: string, address?: string }} Address
 * @typedef {{ filename?: string, mimeType: string, content: ArrayBuffer }} Attachment
 * @typedef {{ from?: Address, to?: Address[], cc?: Address[], subject?: string, text?: string, html?: string,
 *   attachments: Attachment[] }} Mail
 * @typedef {[type: string, body: string | Buffer]} Answer
 */

/** @param {string} id */
const fileOf = (id) => path.join(folder, `${id}.eml`);
/** Newest first. */
const ids = () =>
  fs
    .readdirSync(folder)
    .flatMap((name) => name.match(/^(.+)\.eml$/)?.[1] ?? [])
    .sort()
    .reverse();

/**
 * @param {string} id
 * @returns {Promise<Mail>}
 */
async function read(id) {
  const source = fs.readFileSync(fileOf(id));
  return (postalMime.default ?? postalMime).parse(source).catch(() => ({ text: String(source), attachments: [] }));
}

/** @param {string} id */
async function describe(id) {
  const { from = {}, to = [], cc = [], subject = '', text = '', html = '', attachments } = await read(id);
  /** @param {Address} person */
  const address = (person) => ({ Name: person.name ?? '', Address: person.address ?? '' });
  return {
    ...{ ID: id, From: address(from), To: to.map(address), Cc: cc.map(address), Subject: subject },
    ...{ Created: new Date(Number.parseInt(id, 10)).toISOString(), Text: text, HTML: html },
    Attachments: attachments.map((file, PartID) => ({
      PartID,
      FileName: file.filename ?? '',
      ContentType: file.mimeType,
    })),
  };
}

/** @param {string} text */
const escaped = (text) => text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
/** @param {{ Address: string }[]} people */
const addresses = (people) => escaped(people.map(({ Address }) => Address).join(', '));
/** @type {(value: unknown) => Answer} */
const json = (value) => ['application/json', JSON.stringify(value)];
/** @type {(body: string) => Answer} */
const page = (body) => [
  'text/html; charset=utf-8',
  `<!doctype html><title>Caught mail</title><style>body{font:15px system-ui;margin:2rem}td,th{padding:.3rem 1rem .3rem 0;
  text-align:left}iframe{width:100%;height:70vh;border:1px solid #ccc}pre{white-space:pre-wrap}</style>${body}`,
];

async function listPage() {
  const rows = (await Promise.all(ids().map(describe))).map(
    ({ ID, Created, From, To, Subject }) =>
      `<tr><td><a href="/view/${ID}">${escaped(Subject || '(no subject)')}</a><td>${addresses([From])}<td>${addresses(To)}<td>${Created}`,
  );
  const list = rows.length > 0 ? `<table><tr><th>Subject<th>From<th>To<th>Received${rows.join('')}</table>` : '';
  return page(
    `<meta http-equiv="refresh" content="3"><h1>Caught mail</h1>${list || `<p>None yet. Send to ${HOST}:${smtpPort}.`}`,
  );
}

/** @param {string} id */
async function mailPage(id) {
  const { From, To, Subject, Text, HTML, Attachments } = await describe(id);
  const files = Attachments.map(
    ({ PartID, FileName }) =>
      ` · <a download="${escaped(FileName)}" href="/api/v1/message/${id}/part/${PartID}">${escaped(FileName || 'attachment')}</a>`,
  );
  const text = escaped(Text).replace(/https?:\/\/(?:(?!&#(?:34|60|62);)\S)+/g, '<a href="$&">$&</a>');
  return page(`<a href="/">All mail</a><h1>${escaped(Subject)}</h1><p>From ${addresses([From])} to ${addresses(To)} ·
    <a href="/api/v1/message/${id}/raw">Source</a>${files.join('')}</p>${HTML ? `<iframe src="/view/${id}/html"></iframe>` : ''}<pre>${text}</pre>`);
}

/** @type {(method: string | undefined, route: string) => Promise<Answer | undefined>} */
async function answer(method, route) {
  if (route === '/readyz') return json('ok');
  if (route === '/') return listPage();
  if (route === '/api/v1/messages') {
    if (method === 'DELETE') for (const id of ids()) fs.rmSync(fileOf(id));
    const messages = await Promise.all(ids().map(describe));
    return json({ total: messages.length, messages });
  }
  const [, place, wanted, rest] = route.match(/^\/(view|api\/v1\/message)\/([\w-]+)(?:\/(.*))?$/) ?? [];
  const id = ids().find((each) => each === wanted || wanted === 'latest');
  if (!id) return undefined;
  if (!rest) return place === 'view' ? mailPage(id) : json(await describe(id));
  if (rest === 'raw') return ['text/plain; charset=utf-8', fs.readFileSync(fileOf(id))];
  const { html, attachments } = await read(id);
  if (rest === 'html') return ['text/html; charset=utf-8', `<!doctype html><base target="_blank">${html ?? ''}`];
  const attachment = attachments[Number(rest.replace('part/', ''))];
  return attachment && ['application/octet-stream', Buffer.from(attachment.content)];
}

/** @param {Buffer} source */
function keep(source) {
  const id = `${Date.now()}-${randomBytes(4).toString('hex')}`;
  fs.writeFileSync(`${fileOf(id)}.part`, source);
  fs.renameSync(`${fileOf(id)}.part`, fileOf(id));
  for (const old of ids().slice(MOST_MAILS)) fs.rmSync(fileOf(old));
  console.log(`Caught a mail: http://localhost:${uiPort}/view/${id}`);
}

/** @typedef {(error: Error | null, result?: object) => void} Done */
const smtp = new SMTPServer({
  authMethods: ['PLAIN', 'LOGIN', 'CRAM-MD5'],
  authOptional: true,
  allowInsecureAuth: true,
  // A client that was offered TLS would refuse the certificate.
  disabledCommands: ['STARTTLS'],
  disableReverseLookup: true,
  /** @type {(login: unknown, session: unknown, done: Done) => void} */
  onAuth: (_login, _session, done) => done(null, { user: 'anyone' }),
  /** @type {(stream: NodeJS.ReadableStream, session: unknown, done: Done) => void} */
  onData: (stream, _session, done) =>
    void buffer(stream)
      .then(keep)
      .then(() => done(null), done),
});
smtp.on('error', (/** @type {Error} */ error) => console.error(error.message));
await once(smtp.listen(Number(smtpPort), HOST), 'listening');

http
  .createServer(async ({ method, url = '', headers }, response) => {
    // Any web page could otherwise read the mail, through a name of its own that leads to loopback.
    if (!LOCAL_HOST.test(headers.host ?? '')) return void response.writeHead(403).end('Use localhost.');
    try {
      const [type, body] = (await answer(method, url.split('?')[0] ?? '')) ?? [];
      if (!type) return void response.writeHead(404).end('Not found.');
      const policy = /\/html\b/.test(url) ? MAIL_POLICY : "script-src 'none'";
      response.writeHead(200, { 'content-type': type, 'content-security-policy': policy }).end(body);
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  })
  .listen(Number(uiPort), HOST, () => console.log(`Mail to ${HOST}:${smtpPort} shows at http://localhost:${uiPort}`));
