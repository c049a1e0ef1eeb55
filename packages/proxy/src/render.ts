import type { IncomingMessage } from 'node:http';
import { html, raw } from 'hono/html';
import type { Page } from './pages.ts';
import { WATCH_HEADER, wantsPage } from './requests.ts';

const STYLE = `
:root { color-scheme: light dark; --muted: light-dark(#5c6578, #98a1b5); --rule: light-dark(#e4e7ee, #252b39);
  --accent: light-dark(#1f5fd6, #74a7ff); --bad: light-dark(#cf2233, #ff707a); --good: light-dark(#128046, #46cf87) }
body { margin: 0; font: 16px/1.5 system-ui, sans-serif; background: light-dark(#f4f5f8, #0d1016) }
main { max-width: 36rem; margin: 18vh auto 3rem; padding: 0 1.25rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; margin: 0 0 .5rem }
h1.bad, .down, .unhealthy, .blocked { color: var(--bad) }
.healthy, .running { color: var(--good) }
h1.busy::before { content: ""; display: inline-block; width: .65em; height: .65em; margin-right: .5em;
  border: 3px solid var(--rule); border-top-color: var(--accent); border-radius: 50%; animation: spin 1s linear infinite }
@keyframes spin { to { rotate: 1turn } }
@media (prefers-reduced-motion) { h1.busy::before { animation: none } }
p, footer, .stopped, .armed { color: var(--muted) }
pre { padding: .75rem 1rem; border: 1px solid var(--rule); border-radius: 6px; background: light-dark(#fff, #151922);
  white-space: pre-wrap; user-select: all }
table { width: 100%; border-collapse: collapse }
td { padding: .5rem 0; border-bottom: 1px solid var(--rule) }
td + td { text-align: right; white-space: nowrap }
a { color: var(--accent) }
a.button { display: inline-block; padding: .5rem 1rem; border: 1px solid; border-radius: 6px; text-decoration: none }
footer { margin-top: 2rem; font-size: .8rem }`;

/** A failed request means that the daemon is restarting. */
const SCRIPT = `
const { state } = document.currentScript.dataset;
const pause = () => new Promise((resolve) => setTimeout(resolve, 1000));
(async () => {
  for (;;) {
    if (!state) await pause();
    const headers = { '${WATCH_HEADER}': state };
    const answer = await fetch(location.href, { method: 'HEAD', cache: 'no-store', headers: state ? headers : {}, redirect: 'manual' }).catch(() => {});
    if (answer && (state ? answer.status === 205 : answer.status !== 502)) return location.reload();
    if (state && answer?.status !== 204) await pause();
  }
})();`;

function asHtml({ title, tone, text, command, rows, button, reloads }: Page): string {
  const table = rows?.map(
    ({ name, status, href }) =>
      html`<tr><td>${href ? html`<a href="${href}">${name}</a>` : name}</td><td class="${status}">${status}</td></tr>`,
  );
  return String(html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${raw(STYLE)}</style>
${reloads && html`<noscript><meta http-equiv="refresh" content="2"></noscript>`}
<main>
<h1 class="${tone}">${title}</h1>
${text && html`<p>${text}</p>`}
${command && html`<pre>${command}</pre>`}
${table && html`<table>${table}</table>`}
${button && html`<a class="button" href="${button.href}">${button.label}</a>`}
<footer>Port Daddy</footer>
</main>
${reloads && html`<script data-state="${reloads === true ? '' : reloads}">${raw(SCRIPT)}</script>`}
</html>`);
}

function asText({ title, text, command, rows = [] }: Page): string {
  const listed = rows.map(({ name, status, href }) => `\n  ${name}: ${status}${href ? `, ${href.slice(2, -1)}` : ''}`);
  return title && `${[`${title}.`, text, command].filter(Boolean).join(' ')}${listed.join('')}\n`;
}

/** HTML for a browser, and plain text for anything else. */
export function render(page: Page, request: IncomingMessage): { headers: Record<string, string>; body: string } {
  const isHtml = page.title !== '' && wantsPage(request);
  const body = isHtml ? asHtml(page) : asText(page);
  const headers = {
    'content-type': `text/${isHtml ? 'html' : 'plain'}; charset=utf-8`,
    'content-length': String(Buffer.byteLength(body)),
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    // In a frame, another site could have the user press its button.
    ...(page.button && { 'content-security-policy': "frame-ancestors 'none'" }),
    ...(page.tone === 'busy' && { 'retry-after': '1' }),
  };
  return { headers, body };
}
