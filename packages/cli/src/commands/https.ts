import type { HttpsReport } from '@port-daddy/client';
import { shellQuote } from '@port-daddy/system';
import { connect } from '../daemon-access.ts';
import { print, printJson, warn } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';

/** For the user to run. Trusting an authority is never done for them. */
function trustCommands(certificate: string): { for: string; command: string }[] {
  const file = shellQuote(certificate);
  if (process.platform === 'darwin') {
    const command = `security add-trusted-cert -r trustRoot -p ssl -k ~/Library/Keychains/login.keychain-db ${file}`;
    return [{ for: 'Safari, Chrome and Firefox', command }];
  }
  return [
    {
      for: 'Chrome and Chromium (certutil is in libnss3-tools or nss-tools)',
      command: `mkdir -p ~/.pki/nssdb && certutil -d sql:$HOME/.pki/nssdb -A -t C,, -n 'Port Daddy' -i ${file}`,
    },
    {
      for: 'curl and other programs, on Debian and Ubuntu',
      command: `sudo cp ${file} /usr/local/share/ca-certificates/port-daddy.crt && sudo update-ca-certificates`,
    },
  ];
}

export async function https(state: 'on' | 'off' | undefined, options: { json?: boolean }): Promise<void> {
  const body = { on: state && state === 'on' };
  const report = await connect().connection.request<HttpsReport>('POST', '/daemon/https', body);
  const { certificate, port, error } = report;
  const trust = report.https && certificate ? trustCommands(certificate) : [];
  if (report.https && (port === null || error))
    warn(`No names are served now: ${error ?? 'PORTDADDY_PROXY_PORT is "off"'}.`);
  if (options.json) return printJson({ ...report, trust });
  const moves = state ? ['pd up gives running services their new ${PUBLIC_URL_...}.'] : [];
  if (!report.https) return print(`HTTPS is off.${state ? '' : ' To turn it on: pd https on'}`, ...moves);
  print(
    'HTTPS is on, on the same port as HTTP.',
    ...moves,
    '',
    `The names are signed by an authority that can sign only for localhost: ${certificate}`,
    'pd does not trust it for you. To do so, run:',
    ...trust.flatMap((each) => ['', style.dim(`  # ${each.for}`), `  ${each.command}`]),
  );
}
