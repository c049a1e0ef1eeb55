import express from 'express';

const app = express();
app.get('/health', async (_request, response) => {
  const upstream = await fetch(`${process.env.PRICES}/name`);
  response.send(`express, ${await upstream.text()}`);
});
app.listen(process.env.PORT, '127.0.0.1');
