// A service whose start is all work, as that of a real one is: it loads a framework and listens on PORT.
const app = require('fastify')();

app.get('/health', () => ({ status: 'ok' }));
app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) }).then(() => console.log('listening'));
