import semver from 'semver';
import { captures } from '../../files/data.ts';

/** The minor versions of Python 3 from `oldest` to `newest`. */
export interface Span {
  oldest: number;
  newest: number;
}

export const ANY_PYTHON: Span = { oldest: 0, newest: Number.POSITIVE_INFINITY };
const FIRST_COLUMN = 9;

/** The first release of a package that installs without a compiler, and runs, on Python 3.9, 3.10 and so on to 3.14. */
// biome-ignore format: one row a line
const FIRST_RELEASES: Record<string, string> = {
  aiohttp: '3.7 3.8 3.8.2 3.9 3.10.5 3.13',
  asyncpg: '0.22 0.24 0.27 0.29 0.30 0.31',
  'backports-zoneinfo': '9 9 9 9 9 9',
  cffi: '1.14.3 1.15 1.15.1 1.16 1.17 2',
  django: '0 2.2 3 3.2 4.1 5.2',
  greenlet: '0.4.17 1.1 1.1.3 3 3.1 3.2.4',
  grpcio: '1.34 1.41 1.49.1 1.59 1.66.2 1.75.1',
  httptools: '0.1.2 0.3 0.5 0.6.1 0.6.2 0.7',
  lxml: '4.6 4.6.3 4.9.1 4.9.3 5.3 6.0.1',
  numpy: '1.19.3 1.21.2 1.23.2 1.26 2.1 2.3.2',
  orjson: '3.4.1 3.6.1 3.8 3.9.6 3.10.7 3.11.1',
  pandas: '1.1.3 1.3.3 1.5.1 2.1.1 2.2.3 2.3.3',
  pillow: '8 8.3.2 9.2 10 10.4 11.3',
  psycopg: '0 0 3.1.4 3.1.12 3.2.3 3.2.10',
  'psycopg-binary': '0 0 3.1.4 3.1.12 3.2.3 3.2.10',
  psycopg2: '0 0 2.9.5 2.9.9 2.9.10 2.9.11',
  'psycopg2-binary': '2.8.6 2.9.1 2.9.5 2.9.9 2.9.10 2.9.11',
  pydantic: '0 1.8.2 1.10 1.10.17 2.8 2.12',
  'pydantic-core': '0 0 0 2.6 2.20 2.41',
  pyyaml: '0 0 6 6.0.1 6.0.2 6.0.3',
  'scikit-learn': '0.24 1.0.1 1.1.3 1.3.1 1.5.2 1.7.2',
  scipy: '1.5.4 1.7.2 1.9.2 1.11.2 1.14.1 1.16.1',
  sqlalchemy: '0 0 0 1.4 2.0.31 2.0.41',
  tiktoken: '0 0 0 0.5.2 0.8 0.12',
  uvloop: '0.15 0.16 0.17 0.18 0.21 0.22',
  // These import pkg_resources or distutils, which a venv lacks from 3.12 on.
  'djangorestframework-simplejwt': '0 0 0 5.3.1 5.3.1 5.3.1',
  'drf-yasg': '0 0 0 1.21.7 1.21.7 1.21.7',
  coreapi: '0 0 0 9 9 9',
};

/** The first release of a package that needs at least Python 3.9, 3.10 and so on. */
const FIRST_TO_NEED: Record<string, string> = {
  'audioop-lts': '0 0 0 0 0',
  click: '8.2 8.2',
  contourpy: '1.2 1.3.1 1.3.3',
  django: '5 5 6 6',
  fastapi: '0.125 0.129',
  ipython: '8.13 8.19 9',
  numpy: '1.25 2.1 2.3 2.5',
  pandas: '2.1 3 3',
  pillow: '11 12',
  scipy: '1.11 1.14 1.16 1.18',
};

export function overlap(spans: Span[]): Span {
  return {
    oldest: Math.max(0, ...spans.map(({ oldest }) => oldest)),
    newest: Math.min(...spans.map(({ newest }) => newest)),
  };
}

function columnsReached(row: string | undefined, version: string): number {
  const asVersion = (written: string) => semver.coerce(written) ?? '0.0.0';
  return row?.split(' ').filter((first) => semver.gte(asVersion(version), asVersion(first))).length ?? 0;
}

/** The Pythons on which these versions of packages install. */
export function spanOfPins(pins: Map<string, string>): Span {
  const spans = [...pins].map(([name, version]) => {
    const row = Object.hasOwn(FIRST_RELEASES, name) ? FIRST_RELEASES[name] : undefined;
    // A series with an open end takes the newest release that runs.
    const needing = Object.hasOwn(FIRST_TO_NEED, name) ? FIRST_TO_NEED[name] : undefined;
    const needs = columnsReached(needing, version.replace(/\.99$/, ''));
    return {
      oldest: needs > 0 ? FIRST_COLUMN - 1 + needs : 0,
      newest: row ? FIRST_COLUMN - 1 + columnsReached(row, version) : ANY_PYTHON.newest,
    };
  });
  return overlap(spans);
}

/** The Pythons for which every compiled package of a lock file has a wheel. */
export function spanOfLock(written: string): Span {
  // One release may spell its name in several ways.
  const lock = written.toLowerCase();
  const minors = new Map<string, number[]>();
  const portable = new Set(captures(lock, /[/"]([\w.]+)-[^/"\s]*-(?:none-any|abi3-[\w.]+)\.whl/g));
  for (const [, name = '', minor] of lock.matchAll(/[/"]([\w.]+)-[^/"\s-]+-cp3(\d+)-cp\w+-manylinux[\w.]+\.whl/g))
    if (!portable.has(name)) minors.set(name, [...(minors.get(name) ?? []), Number(minor)]);
  return overlap([...minors.values()].map((all) => ({ oldest: Math.min(...all), newest: Math.max(...all) })));
}
