import { frameworkRows } from '@port-daddy/frameworks';

export const FRAMEWORKS = frameworkRows({}, [
  ['procfile', 'Procfile', '', '<entry>', undefined, { marker: 'an entry of `Procfile.dev` or `Procfile`' }],
]);
