import { frameworkRows } from '@port-daddy/frameworks';

export const FRAMEWORKS = frameworkRows({ healthTimeout: 900 }, [
  ['vapor', 'Vapor', 'vapor', 'swift run <target> serve --port ${PORT}', 8080],
]);
