import type { Framework } from './framework.ts';

const server = (id: string, title: string, packages: string): Framework => ({
  id,
  title,
  type: 'server',
  packages: packages.split(' '),
  ownSocket: true,
});

const runtime = (id: string, title: string, marker: string): Framework => ({
  id,
  title,
  type: 'server',
  marker,
  ownSocket: true,
});

/** What a script runs with a runtime such as `node` or `tsx`. A framework stands before those that it is built on. */
export const nodeServers: readonly Framework[] = [
  { ...server('nestjs', 'NestJS', '@nestjs/core'), healthTimeout: 180 },
  server('feathers', 'Feathers', '@feathersjs/feathers'),
  server('elysia', 'Elysia', 'elysia'),
  server('hono', 'Hono', 'hono'),
  server('fastify', 'Fastify', 'fastify'),
  server('koa', 'Koa', 'koa'),
  server('hapi', 'hapi', '@hapi/hapi'),
  server('restify', 'Restify', 'restify'),
  server('express', 'Express', 'express'),
  server('apollo', 'Apollo Server', '@apollo/server apollo-server'),
  runtime('node', 'Node.js (custom)', 'a script or `main` that runs a file'),
  runtime('bun', 'Bun', 'a script that runs a file with `bun`'),
  runtime('deno', 'Deno', 'a task in `deno.json` that runs a file'),
];
