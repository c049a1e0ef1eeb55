export { LineMatcher } from './line-matcher.ts';
export { finishesWithin } from './time-limit.ts';
