import os from 'node:os';
import path from 'node:path';
import { type InitSystem, type Job, SIGNATURE } from './init-system.ts';

const text = (value: string) =>
  `<string>${value.replace(/[&<>\r]/g, (character) => `&#${character.charCodeAt(0)};`)}</string>`;

function render(label: string, { command, env }: Job): string {
  const variables = Object.entries(env).map(([name, value]) => `<key>${name}</key>${text(value)}`);
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<!-- ${SIGNATURE} -->
<plist version="1.0">
<dict>
  <key>Label</key>${text(label)}
  <key>ProgramArguments</key>
  <array>
    ${command.map(text).join('\n    ')}
  </array>
  <key>EnvironmentVariables</key>
  <dict>
    ${variables.join('\n    ')}
  </dict>
  <key>WorkingDirectory</key>${text('/')}
  <key>RunAtLoad</key><true/>
  <!-- PM2 and the services outlive the daemon, and the next one adopts them. -->
  <key>AbandonProcessGroup</key><true/>
  <!-- After pd stop and pd restart the daemon exits with 0. -->
  <key>KeepAlive</key>
  <dict><key>SuccessfulExit</key><false/></dict>
  <!-- The services would inherit the throttling of a background job. -->
  <key>ProcessType</key>${text('Interactive')}
</dict>
</plist>
`;
}

export function launchd(name: string): InitSystem {
  const label = `local.${name}`;
  const file = path.join(os.homedir(), 'Library/LaunchAgents', `${label}.plist`);
  const domain = `gui/${process.getuid?.()}`;
  const target = `${domain}/${label}`;
  const bootOut = { command: ['launchctl', 'bootout', target], optional: true };
  return {
    file,
    render: (job) => render(label, job),
    load: [
      bootOut,
      { command: ['launchctl', 'enable', target] },
      { command: ['launchctl', 'bootstrap', domain, file] },
    ],
    unload: [bootOut],
    forget: [],
    inspect: `launchctl print ${target}`,
  };
}
