import Fastify from 'fastify';

const app = Fastify();
app.get('/v1/name', () => 'fastify');
await app.listen({ port: Number(process.env.HTTP_PORT ?? 4001) });
