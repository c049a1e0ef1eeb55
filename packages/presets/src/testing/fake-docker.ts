import fs from 'node:fs';
import path from 'node:path';

// Like the real client, `run` removes its container on a signal that it can catch, and leaves it on SIGKILL.
const PROGRAM = `
const fs = require('node:fs');
const args = process.argv.slice(2);
const at = (...parts) => require('node:path').join(__dirname, ...parts);
const values = (flag) => args.filter((_, index) => args[index - 1] === flag);
const fail = (message) => { console.error(message); process.exit(1); };
const env = Object.fromEntries(values('--env').map((name) => (name.includes('=') ? name.split('=') : [name, process.env[name]])));
fs.appendFileSync(at('calls'), JSON.stringify({ args, env, pid: process.pid }) + '\\n');
if (fs.existsSync(at('stopped'))) fail('Cannot connect to the Docker daemon');
const [verb, second] = args;
if (verb === 'version') console.log('27.0.0');
else if (verb === 'context') console.log('unix:///fake.sock');
else if (verb === 'info') console.log('Debian');
else if (verb === 'image') fs.existsSync(at('no-images')) && fail('No such image');
else if (verb === 'pull') console.log('Downloading');
else if (verb === 'network') second === 'inspect' && console.log('true 127.0.0.1');
else if (verb === 'ps') console.log(fs.readdirSync(at('containers')).filter((name) => new RegExp(args.at(-1).slice(5)).test(name)).join(' '));
else if (verb === 'rm') fs.rmSync(at('containers', args.at(-1)), { force: true });
else if (verb === 'exec') fs.existsSync(at('containers', second)) || fail('No such container');
else if (verb === 'volume' && second === 'inspect') fs.existsSync(at('volumes', args.at(-1))) || fail('No such volume');
else if (verb === 'volume' && second === 'rm') fs.rmSync(at('volumes', args.at(-1)), { force: true });
else if (verb === 'run') {
  const container = at('containers', values('--name')[0]);
  if (fs.existsSync(container)) fail('The container name is already in use');
  const stop = () => { fs.rmSync(container, { force: true }); process.exit(0); };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  for (const volume of values('--volume')) if (volume[0] !== '/') fs.writeFileSync(at('volumes', volume.split(':')[0]), '');
  fs.writeFileSync(container, '');
  console.log('started');
  setInterval(() => {}, 1000);
} else fail('Unknown command');
`;

/** Writes a `docker` into `folder` that records its calls, and keeps containers and volumes as files. */
export function fakeDocker(folder: string) {
  for (const kind of ['containers', 'volumes']) fs.mkdirSync(path.join(folder, kind), { recursive: true });
  fs.writeFileSync(path.join(folder, 'calls'), '');
  fs.writeFileSync(path.join(folder, 'docker'), `#!${process.execPath}\n${PROGRAM}`, { mode: 0o755 });
  return {
    folder,
    containers: () => fs.readdirSync(path.join(folder, 'containers')),
    volumes: () => fs.readdirSync(path.join(folder, 'volumes')),
    removeImages: () => fs.writeFileSync(path.join(folder, 'no-images'), ''),
    stopEngine: () => fs.writeFileSync(path.join(folder, 'stopped'), ''),
    calls: (verb: string): { args: string[]; env: Record<string, string>; pid: number }[] =>
      fs
        .readFileSync(path.join(folder, 'calls'), 'utf8')
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line))
        .filter(({ args }) => args[0] === verb),
  };
}
