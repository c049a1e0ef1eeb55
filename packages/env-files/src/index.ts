// For a start: call `createEnvFiles`, and load the config again if it returns anything. Then `listPlaceholders` gives
// the summary's keys, and `findRedirects` says whether a migration or seed may run by itself.
export type { CreatedFile, CreateOptions } from './create.ts';
export { createEnvFiles } from './create.ts';
export type { Redirect } from './guard/redirects.ts';
export { findRedirects } from './guard/redirects.ts';
export type { Placeholder } from './placeholders.ts';
export { describePlaceholders, listPlaceholders } from './placeholders.ts';
export type { Demand } from './source/demand.ts';
export { demandsIn } from './source/search.ts';
export { isStandIn, roleOf } from './values/names.ts';
export { wouldBeFilled } from './values/wanted.ts';
