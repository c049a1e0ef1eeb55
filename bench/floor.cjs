// The least that any orchestrator must do: spawn the commands in order and poll their ports or their health paths.
// Usage: node floor.cjs STACK_JSON waves|eager
const { spawn } = require('node:child_process');
const net = require('node:net');

const [, , file, mode] = process.argv;
const services = require(file);
const ready = new Map();

function open(port, path) {
  return new Promise((resolve) => {
    const done = () => resolve(socket.destroy());
    const ask = () => socket.once('data', done).write(`GET ${path} HTTP/1.0\r\n\r\n`);
    const socket = net.connect(port, '127.0.0.1', path ? ask : done);
    socket.on('error', () => setTimeout(() => resolve(open(port, path)), 25));
  });
}

for (const { name, cmd, port, needs, wave, healthPath } of services) {
  const before = mode === 'eager' ? needs : services.filter((other) => other.wave < wave).map((other) => other.name);
  const started = Promise.all(before.map((need) => ready.get(need))).then(() => {
    spawn('/bin/sh', ['-c', `exec ${cmd}`], { env: { ...process.env, PORT: port }, stdio: 'ignore' });
    return open(port, healthPath);
  });
  ready.set(name, started);
}
Promise.all(ready.values()).then(() => console.log('all ready'));
