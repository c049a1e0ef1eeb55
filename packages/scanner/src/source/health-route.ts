import type { Repository } from '../files/repository.ts';
import { withHealthRoute } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import { code, findInSource } from './source-files.ts';

const PATH = '(/(?:api/)?(?:_?health(?:z|check|-check)?|readyz?|livez|ping))';
const CREATES_APP =
  /\b(\w+)\s*(?::\s*\w+\s*)?:?=\s*(?:await |new )?(?:express|[fF]astify|Hono|Elysia|Flask|FastAPI|Quart|Sanic|gin\.(?:Default|New)|echo\.New|fiber\.New|builder\.Build)\b|\b(\w+) = require\(['"](?:express|fastify)['"]\)\(/;
/** Any of these can move a route, or put it behind a login. */
const MAY_MOVE_OR_GUARD =
  /basePath|prefix:|root_path|before_request|\.use\([^)\n]*(auth|jwt|guard)|dependencies=|createSecureServer|https\.createServer/i;

/** Gives it a `healthPath` when the route stands on the application object itself. A router could be mounted anywhere. */
export function withFoundHealthRoute(repo: Repository, program: Program): Program {
  for (const file of program.sources().slice(0, 4)) {
    if (!/health|ready|livez|ping/.test(repo.text(file))) continue;
    const source = code(repo, file);
    const created = source.match(CREATES_APP);
    const app = created?.[1] ?? created?.[2];
    const onApp =
      app &&
      new RegExp(`\\b${app}\\.(?:get|GET|Get|route|MapGet|MapHealthChecks)\\(\\s*["'\`]${PATH}["'\`](?![^\\n]*POST)`);
    const compared = /\bcreateServer\(/.test(source) && new RegExp(`\\b(?:url|pathname) ===? ["']${PATH}["']`);
    const route = (onApp ? source.match(onApp) : null) ?? (compared ? source.match(compared) : null);
    if (!route?.[1] || MAY_MOVE_OR_GUARD.test(source)) continue;
    return withHealthRoute(program, route[1], file);
  }
  return program;
}

const SERVES_HTTP = /\bhttps?['")]*\.createServer|["'](node:)?http["']|ListenAndServe|\b(Bun|Deno)\.serve|HTTPServer/;

/** A request would only puzzle a server of gRPC or of a protocol of its own. */
export function speaksHttp(repo: Repository, { framework, dependencies, sources, role, healthPath }: Program): boolean {
  if (framework.id === 'procfile') return role === undefined || Boolean(healthPath);
  if (framework.type !== 'server') return framework.id !== 'expo';
  if ([...dependencies.keys()].some((name) => /grpc|tonic|@nestjs\/microservices/i.test(name))) return false;
  return Boolean(
    framework.packages?.length || !framework.ownSocket || findInSource(repo, sources().slice(0, 4), SERVES_HTTP),
  );
}
