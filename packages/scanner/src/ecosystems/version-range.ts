import validRange from 'semver/ranges/valid.js';

/** The first numbers of a pin, such as `3.3` of `ruby-3.3.1`. Undefined for `latest` and the like. */
export function leadingNumbers(pin: string | undefined, count: number): string | undefined {
  return pin
    ?.match(/^(?:[a-z]+-|v)?(\d+(?:\.\d+)*)/)?.[1]
    ?.split('.')
    .slice(0, count)
    .join('.');
}

/** A requirement of Bundler, Composer or Mix as a semver range. Their `~> 1.2` lets the last number rise. */
export function semverOf(requirement: string | undefined): string | undefined {
  const range = requirement
    ?.replace(/-(dev|rc)\b[.\d]*|@\w+/g, '')
    .replace(/~>?\s*(\d+(?:\.\d+)?)(?![.\d])/g, '^$1')
    .replace(/~>\s*/g, '~')
    .replace(/\s*(\|+|\bor\b)\s*/g, ' || ')
    .replace(/\s*(,|\band\b)\s*/g, ' ')
    .replace(/([<>]=?)\s+/g, '$1')
    .replace(/(?<![<>!])==?\s*/g, '')
    .trim();
  return range && validRange(range) ? range : undefined;
}
