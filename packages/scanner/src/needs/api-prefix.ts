import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import { findInSource, libraryFiles } from '../source/source-files.ts';

/** Where a server mounts its routes, as Express, Nest, Fastify, FastAPI, Django, Gin and Spring spell it. */
const MOUNT =
  /(?:\.(?:use|route|Route|Group|Mount|PathPrefix|basePath|nest)\(|setGlobalPrefix\((?:[^\n;]{0,80}(?:\?\?|\|\|))?|[pP]refix\w*(?:: *str)? *[:=] *|API_V\d_STR(?:: *str)? *= *|\bpath\(|RequestMapping\()\s*["'`]\/?(api(?:\/v\d)?)\b/;

/** What a front end expects its API's address to end with: the part of the routes' prefix that its own calls leave out. */
export function apiPrefix(repo: Repository, page: Program, api: Program): string {
  const mounted = findInSource(repo, api.sources(), MOUNT)?.match[1];
  if (!mounted) return '';
  const files = [...page.sources(), ...libraryFiles(repo, page.libraries, 40)];
  const calls = (part: string) => findInSource(repo, files, new RegExp(`(?:["'\`]\\/|\\}\\/?)${part}(?:\\/|["'\`])`));
  // A front end with a server side has its own routes for signing in.
  if (calls(page.framework.type === 'browser' ? 'api' : 'api(?!/auth/(\\[|session|sign|callback))')) return '';
  return calls('v\\d') ? '/api' : `/${mounted}`;
}
