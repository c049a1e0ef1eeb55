// A real service that connects back to its test and does as it is told.
// Usage: node puppet-service.mjs CONTROL_SOCKET [listen] [stubborn] [as=NAME]
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { createInterface } from 'node:readline';

const [socket, ...flags] = process.argv.slice(2);
const name = flags.find((flag) => flag.startsWith('as='))?.slice(3) ?? process.env.PORTDADDY_SERVICE;
const control = net.connect(socket);
const tell = (message) => control.write(`${JSON.stringify(message)}\n`);
let status = 200;

const actions = {
  listen: ({ port = Number(process.env.PORT), host = '127.0.0.1' } = {}) =>
    new Promise((resolve) => {
      const server = http.createServer((request, response) => {
        tell({ request: { method: request.method, url: request.url, accept: request.headers.accept } });
        response.writeHead(status, { location: '/elsewhere' }).end(name);
      });
      server.listen(port, host, resolve);
    }),
  answer(code) {
    status = code;
  },
  write: ({ base64, fd }) => fs.writeSync(fd, Buffer.from(base64, 'base64')),
  exit: (code) => process.exit(code),
  spawn: ({ args, detached }) =>
    spawn(process.execPath, [process.argv[1], socket, ...args], { stdio: 'inherit', detached }).pid,
};

for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) {
  process.on(signal, () =>
    control.write(`${JSON.stringify({ signal })}\n`, () => flags.includes('stubborn') || process.exit(0)),
  );
}
// It must not outlive its test, whatever the product does.
control.on('close', () => process.exit(1)).on('error', () => {});
createInterface({ input: control }).on('line', async (line) => {
  const { id, action, argument } = JSON.parse(line);
  await actions[action](argument);
  tell({ done: id });
});

tell({ hello: { name, pid: process.pid, env: process.env, cwd: process.cwd() } });
if (flags.includes('listen')) await actions.listen();
