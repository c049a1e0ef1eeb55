import { frameworkRows } from '@port-daddy/frameworks';

export const FRAMEWORKS = frameworkRows({ ownSocket: true }, [
  ['phoenix', 'Phoenix', 'phoenix', 'mix phx.server', 4000],
]);
