import satisfies from 'semver/functions/satisfies.js';

const PRERELEASE = /(rc|alpha|beta|pre|dev|\d[ab]\d)/i;

/** conda's versions have any number of parts, and letters: `17.10`, `11.0.9.1`, `2025.01.20.14`, `3.5a`, `1!2.0`. */
export function asSemver(version: string): string {
  const [major = 0, minor = 0, patch = 0] = (/\d+(\.\d+)*/.exec(version.replace(/^\d+!/, ''))?.[0] ?? '0')
    .split('.')
    .map(Number);
  return `${major}.${minor}.${patch}${PRERELEASE.test(version) ? '-pre' : ''}`;
}

export const minorOf = (version = '') => version.split('.', 2).join('.');
export const isWithin = (version: string, range = '*') => satisfies(asSemver(version), range);
export const newestFirst = (a: string, b: string) => b.localeCompare(a, 'en', { numeric: true });
