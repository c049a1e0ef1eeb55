// An HTTP service that answers /large with a gigabyte, and anything else with two bytes.
const { Readable } = require('node:stream');

const megabyte = Buffer.alloc(1024 * 1024, 'x');
require('node:http')
  .createServer((request, response) => {
    if (request.url === '/large') Readable.from(Array(1024).fill(megabyte)).pipe(response);
    else response.end('ok');
  })
  .listen(process.env.PORT, '127.0.0.1');
