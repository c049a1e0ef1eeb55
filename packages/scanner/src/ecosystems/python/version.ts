import semver from 'semver';
import { at, firstFound, text } from '../../files/data.ts';
import { join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { guideFor } from '../../source/instructions.ts';
import { pinnedVersion } from '../../source/version-files.ts';
import type { Environment } from './environment.ts';
import { pinsOf } from './environment.ts';
import { listsToInstall } from './requirements.ts';
import { ANY_PYTHON, overlap, type Span, spanOfLock, spanOfPins } from './wheels.ts';

const MINORS = Array.from({ length: 30 }, (_, minor) => minor);

/** Python's and Poetry's way to write a range, as semver's. */
export function asRange(written: string): string | undefined {
  const range = written
    .replace(/!=\s*[\d.*]+/g, '')
    .replace(/~=\s*(\d+\.\d+)(?![\d.])/g, '^$1')
    .replace(/~=/g, '~')
    .replace(/={2,}/g, '')
    .replace(/([<>]=?)\s+/g, '$1')
    .replace(/[,\s]+/g, ' ')
    .trim();
  return range && semver.validRange(range) ? range : undefined;
}

function minorIn(written: string | undefined): number | undefined {
  const minor = written?.match(/(?<![\d.])3\.(\d+)/)?.[1];
  return minor ? Number(minor) : undefined;
}

function pinnedMinor(repo: Repository, dir: string): number | undefined {
  const pipfile = at(repo.toml(repo.first(dir, 'Pipfile')), 'requires');
  return (
    minorIn(pinnedVersion(repo, dir, ['.python-version'], 'python')) ??
    minorIn(text(at(pipfile, 'python_version') ?? at(pipfile, 'python_full_version')))
  );
}

function declaredSpan(repo: Repository, dir: string): Span | undefined {
  const pyproject = repo.toml(repo.first(dir, 'pyproject.toml'));
  const range = asRange(
    text(at(pyproject, 'project', 'requires-python') ?? at(pyproject, 'tool', 'poetry', 'dependencies', 'python')) ||
      text(repo.text(join(dir, 'setup.py')).match(/python_requires\s*=\s*["']([^"']+)/)?.[1]) ||
      text(repo.text(join(dir, 'uv.lock')).match(/^requires-python = "(.+)"/m)?.[1]),
  );
  const fitting = range ? MINORS.filter((minor) => semver.intersects(range, `3.${minor}`)) : [];
  const [oldest, newest] = [fitting[0], fitting.at(-1)];
  if (oldest === undefined || newest === undefined) return undefined;
  return { oldest, newest: newest === MINORS.at(-1) ? ANY_PYTHON.newest : newest };
}

/** The Python that the project is deployed on, or that its list was compiled with. */
function usedMinor(repo: Repository, dir: string): number | undefined {
  const inFolder = (folder: string) => {
    const places = [folder, join(folder, 'docker'), ...repo.foldersIn(join(folder, 'compose/local'))];
    const images = places.flatMap((place) => repo.filesIn(place, /^Dockerfile|\.[dD]ockerfile$/));
    const image = /^(?:FROM .*python:?|ARG PYTHON_VERSION=["']?)(3\.\d+)/im;
    return (
      minorIn(repo.text(repo.first(folder, 'runtime.txt'))) ??
      firstFound(images, (file) => minorIn(repo.text(file).match(image)?.[1]))
    );
  };
  const compiled = repo.text(listsToInstall(repo, dir)[0]).match(/^#.*pip-compile with Python (\S+)/im)?.[1];
  return firstFound(upward(dir), inFolder) ?? minorIn(compiled);
}

function installableSpan(repo: Repository, environment: Environment): Span {
  const locked = repo.text(environment.lock);
  return locked.includes('.whl') ? spanOfLock(locked) : spanOfPins(pinsOf(repo, environment));
}

function asWritten({ oldest, newest }: Span): string {
  if (oldest === newest) return `3.${oldest}`;
  const ends = [oldest > 0 && `>=3.${oldest}`, Number.isFinite(newest) && `<3.${newest + 1}`];
  return ends.filter(Boolean).join(' ') || '*';
}

/** The range of Python for an environment. Patch versions are left open, as they take the same wheels. */
export function pythonRange(repo: Repository, environment: Environment): string {
  const { dir } = environment;
  const only = (minor: number | undefined) => (minor ? { oldest: minor, newest: minor } : undefined);
  const pinned = only(pinnedMinor(repo, dir));
  if (pinned) return asWritten(pinned);
  const declared = declaredSpan(repo, dir);
  const told = minorIn(guideFor(repo, dir).match(/\bpython\W{0,6}(3\.\d+)/i)?.[1]);
  // The surest comes first, and what contradicts it is passed over.
  const spans = [
    declared,
    installableSpan(repo, environment),
    declared ? undefined : only(usedMinor(repo, dir)),
    declared || !told ? undefined : { ...ANY_PYTHON, oldest: told },
  ];
  const agreed = spans.reduce<Span>((known, span = ANY_PYTHON) => {
    const both = overlap([known, span]);
    return both.oldest <= both.newest ? both : known;
  }, ANY_PYTHON);
  return asWritten(agreed);
}
