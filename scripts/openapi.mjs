// Makes the OpenAPI document from the table of routes and the TypeScript wire types.
import path from 'node:path';
import { createGenerator } from 'ts-json-schema-generator';
import { routes } from './openapi-routes.mjs';

/** @import { Route, Shape } from './openapi-routes.mjs' */

const FAILURE = { error: 'string', code: 'string' };

/**
 * Turns the table's shorthand into JSON Schema, and notes in `used` the wire types that it names.
 * @param {Shape} shape
 * @param {Set<string>} used
 * @returns {object}
 */
function schemaOf(shape, used) {
  /** @param {Shape} each */
  const inner = (each) => schemaOf(each, used);
  if (Array.isArray(shape)) return { type: 'array', items: shape.map(inner)[0] };
  if (typeof shape === 'string') {
    if (/^[a-z]/.test(shape)) return { type: shape };
    used.add(shape);
    return { $ref: `#/components/schemas/${shape}` };
  }
  if (Array.isArray(shape.anyOf)) return { anyOf: shape.anyOf.map(inner) };
  if (shape.const) return shape;
  const { '...': base, ...fields } = shape;
  const properties = Object.fromEntries(
    Object.entries(fields).map(([name, each]) => [name.replace('?', ''), inner(each)]),
  );
  const required = Object.keys(fields).filter((name) => !name.endsWith('?'));
  const own = { type: 'object', properties, ...(required.length > 0 && { required }) };
  return base ? { allOf: [inner(base), own] } : own;
}

/**
 * @param {Route} route
 * @param {(type: string, shape: Shape) => object} content
 */
function responseOf({ gives, events = 'null', result, sends, file }, content) {
  if (gives) return { description: 'Done.', content: content('application/json', gives) };
  if (file) return { description: 'The file.', content: content(file, 'string') };
  if (sends)
    return {
      description: "Server-sent events. The schema is that of each one's data.",
      content: content('text/event-stream', sends),
    };
  /** @type {Shape[]} */
  const ends = [...(result ? [{ type: { const: 'result' }, result }] : []), { type: { const: 'error' }, ...FAILURE }];
  return {
    description: 'One JSON value a line: events, then the result or an error.',
    content: content('application/x-ndjson', { anyOf: [events, ...ends] }),
  };
}

/**
 * @param {string} name
 * @param {string} tag
 * @param {Route} route
 * @param {Set<string>} used
 */
function operationOf(name, tag, route, used) {
  /** @type {(type: string, shape: Shape) => object} */
  const content = (type, shape) => ({ [type]: { schema: schemaOf(shape, used) } });
  const inPath = Object.fromEntries(
    [...name.matchAll(/\{(\w+)\}/g)].map(([, each]) => [each, each === 'port' ? 'integer' : 'string']),
  );
  const parameters = Object.entries({ path: inPath, query: route.query, header: route.header }).flatMap(
    ([place, shapes = {}]) =>
      Object.entries(shapes).map(([each, shape]) => ({
        name: each,
        in: place,
        required: place === 'path',
        schema: schemaOf(shape, used),
      })),
  );
  return {
    operationId: name
      .toLowerCase()
      .replace(/\{/g, 'by ')
      .replace(/\W+(\w?)/g, (_, letter) => letter.toUpperCase()),
    tags: [tag],
    summary: route.is,
    ...(route.open && { security: [] }),
    ...(parameters.length > 0 && { parameters }),
    ...(route.takes && { requestBody: { content: content('application/json', route.takes) } }),
    responses: { 200: responseOf(route, content), default: { $ref: '#/components/responses/Failure' } },
  };
}

/**
 * @param {string} root
 * @param {Set<string>} names
 */
function wireTypes(root, names) {
  const generator = createGenerator({
    path: path.join(root, 'packages/client/src/*wire.ts'),
    skipTypeCheck: true,
    additionalProperties: true,
  });
  // A generic type cannot be asked for by name, but is there once a type that uses it has been.
  /** @type {Record<string, object>} */
  const all = {};
  for (const name of names) if (!all[name]) Object.assign(all, generator.createSchema(name).definitions);
  const text = JSON.stringify(Object.fromEntries(Object.entries(all).sort(([a], [b]) => (a < b ? -1 : 1))));
  return JSON.parse(text.replaceAll('#/definitions/', '#/components/schemas/'));
}

/**
 * @param {string} root
 * @param {string} version
 */
export function openApiDocument(root, version) {
  const used = new Set();
  /** @type {Record<string, object>} */
  const paths = {};
  for (const [tag, group] of Object.entries(routes)) {
    for (const [name, route] of Object.entries(group)) {
      const [method = '', at = ''] = name.split(' ');
      paths[at] = { ...paths[at], [method.toLowerCase()]: operationOf(name, tag, route, used) };
    }
  }
  const failure = {
    description: 'A refusal or a fault.',
    content: { 'application/json': { schema: schemaOf(FAILURE, used) } },
  };
  return {
    openapi: '3.1.0',
    info: {
      title: 'Port Daddy',
      version,
      description: "The daemon's routes. Over its Unix socket, none needs the token.",
    },
    servers: [{ url: 'http://localhost:9876' }],
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'The content of the file "token" in PORTDADDY_HOME.' },
      },
      responses: { Failure: failure },
      schemas: wireTypes(root, used),
    },
  };
}
