// Stands in for systemctl and launchctl: records each call, and really runs the unit's or the agent's command.
// Usage: node fake-init.mjs PROGRAM ARGS...
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const args = process.argv.slice(2);
const inHome = (file) => path.join(process.env.HOME, file);
fs.appendFileSync(inHome('init-calls'), `${args.join(' ')}\n`);
if (process.env.INIT_FAILS) {
  console.error(process.env.INIT_FAILS);
  process.exit(1);
}

function readUnit(text) {
  const words = (line) =>
    [...line.matchAll(/"((?:\\.|[^"\\])*)"/g)].map(([, word]) =>
      word.replace(/\\(.)|%(.)/g, (_, escaped, specifier) => escaped ?? (specifier === '%' ? '%' : 'expanded')),
    );
  const settings = words(text.match(/^Environment=.*/gm).join(' '));
  return {
    command: words(text.match(/^ExecStart=.*/m)[0]).map((word) =>
      word.replace(/\$(\$|\w+)/g, (_, name) => (name === '$' ? '$' : '')),
    ),
    env: Object.fromEntries(settings.map((setting) => setting.match(/^(\w+)=(.*)/).slice(1))),
  };
}

function readAgent(text) {
  const values = (part) =>
    [...part.matchAll(/<string>([^<]*)<\/string>/g)].map(([, value]) =>
      value.replace(/&(?:#(\d+);)?/g, (_, code) => String.fromCharCode(code)),
    );
  const variables = text.match(/EnvironmentVariables<\/key>(.*?)<\/dict>/s)[1];
  const names = [...variables.matchAll(/<key>(\w+)/g)].map(([, name]) => name);
  return {
    command: values(text.match(/<array>.*<\/array>/s)[0]),
    env: Object.fromEntries(values(variables).map((value, index) => [names[index], value])),
  };
}

if (args.includes('bootstrap') || (args.includes('enable') && args.includes('--now'))) {
  const { command, env } = args.includes('bootstrap')
    ? readAgent(fs.readFileSync(args.at(-1), 'utf8'))
    : readUnit(fs.readFileSync(inHome(`.config/systemd/user/${args.at(-1)}`), 'utf8'));
  // Descriptor 3 is open on a file here, which shows whether the daemon writes to it.
  const stdio = ['ignore', 'ignore', 'ignore', fs.openSync(inHome('descriptor-3'), 'w')];
  const child = spawn(command[0], command.slice(1), { env, cwd: '/', detached: true, stdio });
  fs.writeFileSync(inHome('init-pid'), String(child.pid));
  child.unref();
} else if ((args.includes('bootout') || args.includes('disable')) && fs.existsSync(inHome('init-pid'))) {
  process.kill(Number(fs.readFileSync(inHome('init-pid'), 'utf8')), 'SIGTERM');
  fs.rmSync(inHome('init-pid'));
}
