// A small HTTP service that listens on PORT after the given number of milliseconds.
setTimeout(() => {
  require('node:http')
    .createServer((_, response) => response.end('ok'))
    .listen(process.env.PORT, '127.0.0.1', () => console.log('listening'));
}, Number(process.argv[2]));
