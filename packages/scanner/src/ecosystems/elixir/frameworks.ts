import { frameworkRows } from '@port-daddy/frameworks';

export const FRAMEWORKS = frameworkRows({ healthTimeout: 300, ownSocket: true }, [
  ['phoenix', 'Phoenix', 'phoenix', 'mix phx.server', 4000],
]);
