import os from 'node:os';
import path from 'node:path';
import { type InitSystem, type Job, SIGNATURE } from './init-system.ts';

function quote(text: string): string {
  const escaped = text
    .replace(/[\\"]/g, '\\$&')
    .replaceAll('%', '%%')
    .replace(/\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `"${escaped}"`;
}

function render({ command, env }: Job): string {
  // However they are escaped, systemd refuses or misreads these in the program's own path.
  const words = /["'\\$\p{Cc}]/u.test(command[0] ?? '') ? ['/bin/sh', '-c', 'exec "$0" "$@"', ...command] : command;
  const variables = Object.entries(env).map(([name, value]) => `Environment=${quote(`${name}=${value}`)}`);
  return `# ${SIGNATURE}
[Unit]
Description=Port Daddy daemon
StartLimitIntervalSec=60
StartLimitBurst=5

[Service]
ExecStart=${words.map((word) => quote(word).replaceAll('$', () => '$$')).join(' ')}
${variables.join('\n')}
WorkingDirectory=/
# PM2 and the services outlive the daemon, and the next one adopts them.
KillMode=process
# A service that runs out of memory must not take the daemon along.
OOMPolicy=continue
# After pd stop and pd restart the daemon exits with 0.
Restart=on-failure

[Install]
WantedBy=default.target
`;
}

export function systemd(name: string): InitSystem {
  const { XDG_CONFIG_HOME = '' } = process.env;
  const config = path.isAbsolute(XDG_CONFIG_HOME) ? XDG_CONFIG_HOME : path.join(os.homedir(), '.config');
  const unit = `${name}.service`;
  const systemctl = (...args: string[]) => ({ command: ['systemctl', '--user', ...args] });
  return {
    file: path.join(config, 'systemd/user', unit),
    render,
    load: [systemctl('daemon-reload'), systemctl('enable', '--now', unit)],
    // A unit that ran on without its file would lose its KillMode.
    unload: [systemctl('disable', '--now', unit)],
    forget: [systemctl('daemon-reload')],
    inspect: `systemctl --user status ${unit}`,
  };
}
