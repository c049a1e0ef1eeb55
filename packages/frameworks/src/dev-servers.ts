import type { DevServer } from './framework.ts';

type Row = [id: string, title: string, packages: string, command: string, usualPort: number, more?: Partial<DevServer>];

/** Matches a program run with one of these subcommands. An empty one stands for none at all. */
function runs(program: string, ...subcommands: string[]): RegExp {
  const forms = subcommands.map((subcommand) => (subcommand ? ` ${subcommand}( |$)` : '( -|$)'));
  return new RegExp(`^(${program})(${forms.join('|')})`);
}

const VITE = /^vite(?!.* (build|preview|optimize)( |$))( |$)/;
const vite = { runs: VITE, portFlag: '--port ${PORT} --strictPort', lastFlagWins: true };
const viteOr = (other: RegExp) => ({ ...vite, runs: new RegExp(`${VITE.source}|${other.source}`) });
const readsPort = true;
const onlyVariable = { portFlag: undefined, readsPort };

function rows(type: DevServer['type'], table: Row[]): DevServer[] {
  return table.map(([id, title, packages, command, usualPort, more]) => {
    const [program = '', ...subcommand] = command.split(' ');
    const defaults = { runs: runs(program, subcommand.join(' ')), portFlag: '--port ${PORT}' };
    return { id, title, type, packages: packages.split(' '), command, usualPort, ...defaults, ...more };
  });
}

// Astro goes into the background when a coding agent starts it, unless its variable says otherwise.
// biome-ignore format: one row a line
export const devServers: readonly DevServer[] = [
  ...rows('fullstack', [
    ['next', 'Next.js', 'next', 'next dev', 3000, { runs: runs('next', 'dev', ''), readsPort, lastFlagWins: true }],
    ['nuxt', 'Nuxt', 'nuxt nuxt3', 'nuxt dev', 3000, { runs: runs('nux[ti]', 'dev', ''), readsPort }],
    ['sveltekit', 'SvelteKit', '@sveltejs/kit', 'vite dev', 5173, vite],
    ['remix', 'Remix', '@remix-run/dev', 'remix vite:dev', 5173, viteOr(runs('remix', 'vite:dev'))],
    ['remix', 'Remix (classic compiler)', '@remix-run/dev', 'remix dev', 3000, { ...onlyVariable, flagIsForReloads: true }],
    ['react-router', 'React Router', '@react-router/dev', 'react-router dev', 5173, { ...viteOr(runs('react-router', 'dev')), lastFlagWins: false }],
    ['tanstack-start', 'TanStack Start', '@tanstack/react-start @tanstack/solid-start @tanstack/start', 'vite dev', 3000, vite],
    ['tanstack-start', 'TanStack Start (Vinxi)', '@tanstack/react-start @tanstack/start', 'vinxi dev', 3000, { readsPort }],
    ['solid-start', 'SolidStart', '@solidjs/start', 'vinxi dev', 3000, { runs: runs('vinxi|vite', 'dev') }],
    ['qwik', 'Qwik City', '@builder.io/qwik-city @qwik.dev/router', 'vite --mode ssr', 5173, vite],
    ['astro', 'Astro', 'astro', 'astro dev', 4321, { runs: runs('astro', 'dev'), env: { ASTRO_DEV_BACKGROUND: '0' } }],
    ['vike', 'Vike', 'vike', 'vike dev', 3000, { runs: runs('vike', 'dev', '') }],
    ['blitz', 'Blitz', 'blitz', 'blitz dev', 3000, { readsPort }],
    ['waku', 'Waku', 'waku', 'waku dev', 3000],
  ]),
  ...rows('browser', [
    ['vite', 'Vite', 'vite', 'vite', 5173, vite],
    ['angular', 'Angular', '@angular/cli @angular/core', 'ng serve', 4200, { healthTimeout: 180 }],
    ['vue-cli', 'Vue CLI', '@vue/cli-service', 'vue-cli-service serve', 8080, { readsPort }],
    ['create-react-app', 'Create React App', 'react-scripts', 'react-scripts start', 3000, { ...onlyVariable, runs: runs('(react-scripts|craco|react-app-rewired)( -\\S+)*', 'start'), env: { BROWSER: 'none', CI: 'true' } }],
    ['gatsby', 'Gatsby', 'gatsby', 'gatsby develop', 8000, { healthTimeout: 180 }],
    ['ember', 'Ember', 'ember-cli', 'ember serve', 4200, { runs: runs('ember', 'serve', 'server', 's') }],
    ['webpack', 'webpack dev server', 'webpack-dev-server', 'webpack serve', 8080, { runs: /^webpack(-dev-server|(-cli)?( .*)? serve)( |$)/ }],
    ['rsbuild', 'Rsbuild', '@rsbuild/core', 'rsbuild dev', 3000, { runs: runs('rsbuild', 'dev', '') }],
    ['rspack', 'Rspack', '@rspack/cli', 'rspack serve', 8080, { runs: runs('rspack', 'serve', 'dev') }],
    ['parcel', 'Parcel', 'parcel', 'parcel', 1234, { runs: /^parcel(?! (build|watch))( |$)/, readsPort }],
    ['storybook', 'Storybook', 'storybook', 'storybook dev', 6006, { runs: /^(storybook dev|start-storybook)( |$)/, portFlag: '--port ${PORT} --ci', lastFlagWins: true }],
    ['vitepress', 'VitePress', 'vitepress', 'vitepress dev', 5173, { runs: /^vitepress(?! (build|preview|serve|init))( |$)/ }],
    ['docusaurus', 'Docusaurus', '@docusaurus/core', 'docusaurus start', 3000, { portFlag: '--port ${PORT} --no-open', lastFlagWins: true }],
    ['eleventy', 'Eleventy', '@11ty/eleventy', 'eleventy --serve', 8080, { runs: /^eleventy .*--serve/ }],
    ['vuepress', 'VuePress', 'vuepress', 'vuepress dev', 8080],
    ['quasar', 'Quasar', '@quasar/app-vite @quasar/app-webpack', 'quasar dev', 9000],
    ['umi', 'Umi', 'umi @umijs/max', 'umi dev', 8000, { ...onlyVariable, runs: runs('umi|max', 'dev'), healthTimeout: 180 }],
    ['http-server', 'http-server', 'http-server', 'http-server', 8080, { runs: /^http-server( |$)/ }],
    ['expo', 'Expo', 'expo', 'expo start', 8081],
  ]),
  ...rows('server', [
    ['wrangler', 'Wrangler', 'wrangler', 'wrangler dev', 8787, { runs: runs('wrangler', 'dev', 'pages dev') }],
    ['nitro', 'Nitro', 'nitropack nitro', 'nitro dev', 3000, { runs: runs('nitro|nitropack', 'dev'), readsPort }],
    ['adonisjs', 'AdonisJS', '@adonisjs/core', 'node ace serve', 3333, { ...onlyVariable, runs: /^node ace(\.js)? serve/ }],
    ['strapi', 'Strapi', '@strapi/strapi', 'strapi develop', 1337, { ...onlyVariable, runs: runs('strapi', 'develop', 'dev'), healthPath: '/_health', healthTimeout: 180 }],
    ['medusa', 'Medusa', '@medusajs/medusa', 'medusa develop', 9000, { readsPort, healthPath: '/health', healthTimeout: 180 }],
    ['keystone', 'Keystone', '@keystone-6/core', 'keystone dev', 3000, { ...onlyVariable, healthTimeout: 180 }],
    ['json-server', 'JSON Server', 'json-server', 'json-server', 3000, { runs: /^json-server( |$)/ }],
    ['fastify', 'Fastify (fastify-cli)', 'fastify-cli', 'fastify start', 3000, onlyVariable],
  ]),
];
