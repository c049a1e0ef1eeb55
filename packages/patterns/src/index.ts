export { mapWithGlobs, withGlobs } from './globs.ts';
export { LineMatcher } from './line-matcher.ts';
