import { oneOf } from './data.ts';

const NEVER_OURS = oneOf(`node_modules bower_components jspm_packages vendor vendored third[-_]?party site-packages
  __pycache__ venv Pods _build`);

/** Copies of browser libraries, which keep their own manifests. */
const WEB_LIBRARIES = oneOf('libs? plugins');

const BY_NAME: [RegExp, string][] = [
  [oneOf('dist build out target obj coverage deps tmp storybook-static'), 'build output'],
  [
    oneOf(
      `tests? specs? e2e cypress playwright testdata test[-_]\\w+ tests[-_].+ (__)?(test)?fixtures?(__)? __\\w+__ mocks? bench(es|marks?)?
      .+[-_.](tests?|e2e|fixtures) .+\\.(unit|integration|functional)tests`,
      'i',
    ),
    'tests or fixtures',
  ],
  [
    oneOf('_?examples? samples? _?templates? boilerplates? starters? playgrounds? \\{\\{.*', 'i'),
    'examples or templates',
  ],
];

const ANY_NAME = new RegExp([NEVER_OURS, ...BY_NAME.map(([name]) => name)].map(({ source }) => source).join('|'), 'i');

/** Why a folder is not entered, if it is not. */
export function skipReason(parent: string, name: string): string | undefined {
  if (name.startsWith('.')) return name === '.devcontainer' ? undefined : 'hidden';
  if (WEB_LIBRARIES.test(name) && /(^|\/)(wwwroot|public|static)$/.test(parent)) return 'installed or vendored code';
  if (!ANY_NAME.test(name)) return undefined;
  if (NEVER_OURS.test(name)) return 'installed or vendored code';
  // A service can be called "templates", and a Java package "samples".
  if (/(^|\/)src\/main(\/|$)/.test(parent)) return undefined;
  if (/(^|\/)(apps|services)$/.test(parent) && /^(build|templates?|samples?|coverage|playground)$/.test(name))
    return undefined;
  return BY_NAME.find(([pattern]) => pattern.test(name))?.[1];
}
