import semver from 'semver';
import { keys } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program, Tools } from '../../model/program.ts';
import { findInSource } from '../../source/source-files.ts';
import { type Environment, isOlder, pinsOf, requirementsOf } from './environment.ts';
import { namesIn, readProject } from './projects.ts';

const BRINGS_UVICORN = /^(uvicorn|(fastapi|litestar)\/(standard|all|full)[\w-]*|fastapi-cli|gradio|chromadb|mcp)$/;
const FOR_SERVERS = /^(django-redis|dj-database-url|pymysql)$/;
const USES_SQLALCHEMY = ['sqlalchemy', 'flask-sqlalchemy', 'alembic', 'flask-migrate'];

/** The packages that an environment is known to get, with `name/extra` for each extra. */
export function namesOf(repo: Repository, environment: Environment): Set<string> {
  const listed = requirementsOf(repo, environment).flatMap(namesIn);
  const declared = environment.tool === 'pip' ? [] : readProject(repo, environment.dir).dependencies;
  return new Set([...listed, ...declared, ...pinsOf(repo, environment).keys()]);
}

export function lacksUvicorn(repo: Repository, environment: Environment, program: Program): boolean {
  const names = [...namesOf(repo, environment), ...program.dependencies.keys()];
  const isFrozenWithIt = pinsOf(repo, environment).get('fastapi')?.startsWith('0.111');
  return program.cmd.includes('-m uvicorn') && !isFrozenWithIt && !names.some((name) => BRINGS_UVICORN.test(name));
}

/** These drivers have no wheels, and are compiled against their database's client library. */
export function librariesFor(repo: Repository, environment: Environment): Tools | undefined {
  const names = namesOf(repo, environment);
  const tools = {
    ...((names.has('psycopg2') || names.has('psycopg-c') || names.has('psycopg/c')) && { 'conda:libpq': '*' }),
    ...(names.has('mysqlclient') && { 'conda:mysql-devel': '*' }),
  };
  return keys(tools).length > 0 ? tools : undefined;
}

/** By package, the code that fails without it. Lists that were written by hand often leave these out. */
const SIGNS_OF_USE = {
  'email-validator': /^from pydantic import .*\bEmailStr\b/m,
  'python-multipart': /\b(OAuth2PasswordRequestForm|UploadFile)\b/,
  'python-dotenv': /^from dotenv import/m,
  'pydantic-settings': /^from pydantic_settings import/m,
};
const BRINGS: Record<string, RegExp> = {
  'email-validator': /^(pydantic\/email|fastapi\/|fastapi-(users|mail))/,
  'python-multipart': /^(fastapi\/|fastapi-users)/,
  'python-dotenv': /^(dotenv|pydantic-settings|(uvicorn|fastapi|flask|pydantic)\/)/,
  'pydantic-settings': /^(fastapi\/|fastapi-mail)/,
};

/** What a list of requirements needs beside it: what it forgot, and limits for what has moved on since it was written. */
export function additionsFor(repo: Repository, environment: Environment, program: Program): string[] {
  const names = namesOf(repo, environment);
  const pins = pinsOf(repo, environment);
  const lines = requirementsOf(repo, environment);
  const has = (...any: string[]) => any.some((name) => names.has(name));
  const uses = (pattern: RegExp) => findInSource(repo, program.sources(), pattern) !== undefined;
  const older = (name: string, version: string) => isOlder(repo, environment, name, version);
  /** Nothing holds the package back, and nothing asks for a release from `version` on. */
  const isOpen = (name: string, version: string) => {
    const least = lines.find((line) => namesIn(line)[0] === name)?.match(/>=? *([\d.]+)/)?.[1];
    return !pins.has(name) && semver.satisfies(semver.coerce(least) ?? '0.0.0', `<${version}`);
  };
  const usesOldDriver = has('psycopg2', 'psycopg2-binary') && !has('psycopg');
  const lacksGreenlet = !has('greenlet', 'sqlalchemy/asyncio') && uses(/sqlalchemy\.ext\.asyncio/);
  const limits: [name: string, firstToBreak: string, applies: boolean][] = [
    // From 2.1 on, postgresql:// means psycopg 3, and greenlet no longer comes with it.
    ['sqlalchemy', '2.1', has(...USES_SQLALCHEMY) && (usesOldDriver || lacksGreenlet)],
    // passlib tests bcrypt with a password that version 5 refuses.
    ['bcrypt', '5', has('passlib') && has('bcrypt', 'passlib/bcrypt')],
    ['werkzeug', '3', older('flask', '2.3') && !older('flask', '2')],
    ['kombu', '5.7', older('celery', '5.5') && older('redis', '6.1')],
    ['pymongo', '4.9', older('motor', '3.6')],
    ['numpy', '2', older('pandas', '2.2.2') || older('scikit-learn', '1.4.2')],
    ['starlette', '1', has('fastapi') && !pins.has('fastapi') && uses(/TemplateResponse\(\s*["']/)],
  ];
  const forgotten = Object.entries(SIGNS_OF_USE).filter(
    ([name, sign]) => !has(name) && ![...names].some((other) => BRINGS[name]?.test(other)) && uses(sign),
  );
  // Alone, psycopg needs the system's libpq, and PyMySQL cannot log in to MySQL 8.
  const needsBinary = has('psycopg') && !has('psycopg/binary', 'psycopg-binary', 'psycopg/c', 'psycopg-c');
  const needsRsa = has('pymysql', 'aiomysql', 'asyncmy') && !has('cryptography', 'pymysql/rsa');
  // The stack has the servers that a list for production, or the settings alone, call for.
  const hasDriver = [...names].some((name) => name.startsWith('psycopg'));
  const forServers = [...program.dependencies.keys()].filter((name) => FOR_SERVERS.test(name) && !has(name));
  const wantsDriver =
    program.uses.has('postgres') || [...program.dependencies.keys()].some((name) => name.startsWith('psycopg'));
  const driver = program.dependencies.has('psycopg') ? 'psycopg[binary]' : 'psycopg2-binary';
  return [
    ...(wantsDriver && !hasDriver && lines.length > 0 ? [driver] : []),
    ...(lines.length > 0 ? forServers : []),
    ...(lacksUvicorn(repo, environment, program) ? ['uvicorn'] : []),
    ...(needsBinary ? ['psycopg[binary]'] : []),
    ...(needsRsa ? ['cryptography'] : []),
    ...forgotten.map(([name]) => name),
    ...limits.flatMap(([name, version, applies]) => (applies && isOpen(name, version) ? `${name}<${version}` : [])),
  ];
}
