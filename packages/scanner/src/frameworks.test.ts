import { expect, test } from 'vitest';
import { frameworks } from './ecosystems/all.ts';
import { pkg, servicesIn, versions } from './testing/fixture.ts';

const PORT = 'npm run dev -- --port ${PORT}';
const STRICT = `${PORT} --strictPort`;
const PLAIN = 'npm run dev';
const UVICORN = 'python3 -m uvicorn main:app --reload --port ${PORT}';

const js = (script, packages) => ({ 'package.json': pkg(script, packages) });
const node = (name, runtime = 'node') => ({
  ...js(`${runtime} main.js`, name),
  'main.js': `import x from '${name}';\nx().listen(process.env.PORT);`,
});
const py = (name, source) => ({ 'requirements.txt': `${name}>=1\n`, 'main.py': source });
const gem = (name, file, source = '') => ({ Gemfile: `gem "${name}"\n`, [file]: source });
const composer = (names, file) => ({ 'composer.json': { require: versions(names) }, [file]: '<?php' });
const gradle = (script, source) => ({ 'build.gradle.kts': script, gradlew: '', 'src/main/kotlin/shop/App.kt': source });
const golang = (name) => ({
  'go.mod': 'module example.test/app\n',
  'main.go': `package main\nimport "${name}"\nfunc main() { http.ListenAndServe(":"+os.Getenv("PORT"), nil) }`,
});
const cargo = (name) => ({
  'Cargo.toml': `[package]\nname = "app"\n[dependencies]\n${name} = "1"\n`,
  'src/main.rs': 'fn main() { TcpListener::bind(("127.0.0.1", env::var("PORT"))) }',
});
const csproj = (sdk) => ({ 'App.csproj': `<Project Sdk="Microsoft.NET.Sdk.${sdk}"></Project>` });

// biome-ignore format: one case a line
const cases = [
  ['next', js('next dev --turbopack', 'next'), PORT],
  ['nuxt', js('nuxi dev', 'nuxt'), PORT],
  ['sveltekit', js('vite dev', '@sveltejs/kit vite'), STRICT],
  ['remix', js('remix vite:dev', '@remix-run/dev vite'), STRICT],
  ['remix', js('remix dev --manual', '@remix-run/dev'), PLAIN],
  ['react-router', js('react-router dev', '@react-router/dev vite'), STRICT],
  ['tanstack-start', js('vite dev', '@tanstack/react-start vite'), STRICT],
  ['tanstack-start', js('vinxi dev', '@tanstack/start'), PORT],
  ['solid-start', js('vinxi dev', '@solidjs/start'), PORT],
  ['qwik', js('vite --mode ssr', '@builder.io/qwik-city vite'), STRICT],
  ['astro', js('astro dev', 'astro'), PORT, { env: { ASTRO_DEV_BACKGROUND: '0' } }],
  ['vike', js('vike dev', 'vike'), PORT],
  ['blitz', js('blitz dev', 'blitz next'), PORT],
  ['vuepress', js('vuepress dev docs', 'vuepress'), PORT],
  ['quasar', js('quasar dev', '@quasar/app-vite'), PORT],
  ['umi', js('max dev', '@umijs/max'), PLAIN],
  ['http-server', js('http-server public', 'http-server'), PORT],
  ['keystone', js('keystone dev', '@keystone-6/core'), PLAIN],
  ['json-server', js('json-server db.json', 'json-server'), PORT],
  ['waku', js('waku dev', 'waku'), PORT],
  ['vite', { ...js('vite', 'vite react'), 'index.html': '' }, STRICT, { title: 'Vite + React', healthPath: '/', kind: 'frontend' }],
  ['angular', js('ng serve', '@angular/core'), PORT],
  ['vue-cli', js('vue-cli-service serve', '@vue/cli-service'), PORT],
  ['create-react-app', js('react-scripts start', 'react-scripts'), PLAIN, { env: { BROWSER: 'none', CI: 'true' } }],
  ['gatsby', js('gatsby develop', 'gatsby'), PORT],
  ['ember', js('ember serve', 'ember-cli'), PORT],
  ['webpack', js('webpack serve --mode development', 'webpack-dev-server'), PORT],
  ['rsbuild', js('rsbuild dev', '@rsbuild/core'), PORT],
  ['rspack', js('rspack serve', '@rspack/cli'), PORT],
  ['parcel', js('parcel src/index.html', 'parcel'), PORT],
  ['storybook', js('storybook dev', 'storybook next'), `${PORT} --ci`],
  ['vitepress', js('vitepress dev docs', 'vitepress'), PORT],
  ['docusaurus', js('docusaurus start', '@docusaurus/core'), `${PORT} --no-open`],
  ['eleventy', js('eleventy --serve', '@11ty/eleventy'), PORT],
  ['expo', js('expo start', 'expo'), PORT],
  ['wrangler', js('wrangler dev', 'wrangler hono'), PORT],
  ['nitro', js('nitro dev', 'nitropack'), PORT],
  ['adonisjs', js('node ace serve --hmr', '@adonisjs/core'), PLAIN],
  ['strapi', js('strapi develop', '@strapi/strapi'), PLAIN, { healthPath: '/_health' }],
  ['medusa', js('medusa develop', '@medusajs/medusa'), PORT, { healthPath: '/health' }],
  ['fastify', js('fastify start -w app.js', 'fastify fastify-cli'), PLAIN],
  ['nestjs', js('nest start --watch', '@nestjs/core express'), PLAIN],
  ['feathers', node('@feathersjs/feathers'), PLAIN],
  ['elysia', node('elysia', 'bun --watch'), 'bun run dev'],
  ['hono', node('hono', 'tsx watch'), PLAIN],
  ['fastify', node('fastify'), PLAIN],
  ['koa', node('koa', 'nodemon'), PLAIN],
  ['hapi', node('@hapi/hapi'), PLAIN],
  ['restify', node('restify'), PLAIN],
  ['express', node('express'), PLAIN, { kind: 'backend' }],
  ['apollo', node('@apollo/server'), PLAIN],
  ['node', node('node:http'), PLAIN],
  ['bun', { ...js('bun run --hot main.ts', ''), 'bun.lock': '', 'main.ts': 'Bun.serve({ fetch() {} });' }, 'bun run dev', { notes: [] }],
  ['deno', { 'deno.jsonc': '{ "tasks": { "dev": "deno run -A main.ts" }, } // c', 'main.ts': 'Deno.serve({ port: Deno.env.get("PORT") }, f);' }, 'deno task dev'],
  ['django', { 'manage.py': 'import django' }, 'python3 manage.py runserver 127.0.0.1:${PORT}'],
  ['fastapi', py('FastAPI[standard]', 'app = FastAPI()'), UVICORN],
  ['litestar', py('litestar', 'app = Litestar([])'), UVICORN],
  ['starlette', py('starlette', 'app = Starlette()'), UVICORN],
  ['quart', py('quart', 'app = Quart(__name__)'), 'python3 -m quart --app main:app run --port ${PORT}'],
  ['sanic', py('sanic', 'app = Sanic("a")'), 'python3 -m sanic main:app --dev --port ${PORT}'],
  ['flask', py('Flask', 'app = Flask(__name__)'), 'python3 -m flask --app main:app run --reload --port ${PORT}'],
  ['streamlit', py('streamlit', 'import streamlit as st'), 'python3 -m streamlit run main.py --server.port ${PORT} --server.headless true'],
  ['gradio', py('gradio', 'demo.launch()'), 'python3 main.py', { env: { GRADIO_SERVER_PORT: '${PORT}' } }],
  ['aiohttp', py('aiohttp', 'web.run_app(app, port=os.environ["PORT"])'), 'python3 main.py'],
  ['tornado', py('tornado', 'app.listen(os.getenv("PORT"))'), 'python3 main.py'],
  ['python-worker', py('flask\narq', 'app = Flask(x)\nclass WorkerSettings: pass'), 'arq main.WorkerSettings', { noPort: true }],
  ['celery', py('celery', 'app = Celery("a")'), 'python3 -m celery -A main:app worker --loglevel INFO', { noPort: true }],
  ['python', py('grpcio', 'if __name__ == "__main__":\n  s.add_insecure_port(os.environ["PORT"])'), 'python3 main.py'],
  ['rails', { ...gem('rails', 'config/application.rb'), 'config/routes.rb': 'draw do\n  get "up" => "rails/health#show"' }, 'bundle exec rails server -p ${PORT}', { healthPath: '/up' }],
  ['hanami', gem('hanami', 'config.ru'), 'bundle exec hanami server --port ${PORT}'],
  ['sinatra', gem('sinatra', 'app.rb', 'require "sinatra"'), 'bundle exec ruby app.rb -p ${PORT}'],
  ['jekyll', gem('jekyll', '_config.yml'), 'bundle exec jekyll serve --port ${PORT}'],
  ['rack', gem('roda', 'config.ru'), 'bundle exec rackup -p ${PORT}'],
  ['sidekiq', gem('sidekiq', 'job.rb', 'include Sidekiq::Job'), 'bundle exec sidekiq -r ./job.rb', { noPort: true, needs: ['redis'] }],
  ['laravel', { ...composer('laravel/framework', 'artisan'), 'bootstrap/app.php': "health: '/up'," }, 'php artisan serve --no-reload --port=${PORT}', { healthPath: '/up' }],
  ['horizon', composer('laravel/framework laravel/horizon', 'artisan'), 'php artisan horizon', { noPort: true, needs: ['redis'] }],
  ['symfony', composer('symfony/framework-bundle', 'public/index.php'), 'php -d variables_order=EGPCS -S 127.0.0.1:${PORT} -t public'],
  ['slim', composer('slim/slim', 'public/index.php'), 'php -S 127.0.0.1:${PORT} -t public'],
  ['php', composer('', 'index.php'), 'php -S 127.0.0.1:${PORT} -t .'],
  ['phoenix', { 'mix.exs': '[{:phoenix, "~> 1.8"}]', 'config/dev.exs': 'http: [port: System.get_env("PORT")]' }, 'mix phx.server'],
  ['spring-boot', gradle('plugins { id("org.springframework.boot") }', '@SpringBootApplication class App'), './gradlew --no-daemon bootRun', { env: { SERVER_PORT: '${PORT}' } }],
  ['quarkus', gradle('plugins { id("io.quarkus") }', 'class Resource'), './gradlew --no-daemon quarkusDev -Ddebug=false', { env: { QUARKUS_HTTP_PORT: '${PORT}' } }],
  ['micronaut', gradle('plugins { id("io.micronaut.application") }', 'fun main() {}'), './gradlew --no-daemon run', { env: { MICRONAUT_SERVER_PORT: '${PORT}' } }],
  ['ktor', gradle('plugins { id("io.ktor.plugin") }', 'fun main(a) { EngineMain.main(a) }'), './gradlew --no-daemon run --args=-port=${PORT}'],
  ['java', { 'pom.xml': '<project/>', 'src/main/java/shop/App.java': 'void main(a) { ServerBuilder.forPort(getenv("PORT")); }' }, 'mvn compile exec:java -Dexec.mainClass=shop.App'],
  ['gin', golang('github.com/gin-gonic/gin'), 'go run .'],
  ['fiber', golang('github.com/gofiber/fiber/v2'), 'go run .'],
  ['echo', golang('github.com/labstack/echo/v4'), 'go run .'],
  ['chi', golang('github.com/go-chi/chi/v5'), 'go run .'],
  ['go', golang('net/http'), 'go run .'],
  ['rocket', cargo('rocket'), 'cargo run', { env: { ROCKET_PORT: '${PORT}' } }],
  ['actix', cargo('actix-web'), 'cargo run'],
  ['axum', cargo('axum'), 'cargo run'],
  ['warp', cargo('warp'), 'cargo run'],
  ['poem', cargo('poem'), 'cargo run'],
  ['rust', cargo('tokio'), 'cargo run'],
  ['aspnet', csproj('Web'), 'dotnet run -- --urls http://localhost:${PORT}'],
  ['blazor', csproj('BlazorWebAssembly'), 'dotnet run -- --urls http://localhost:${PORT}'],
  ['dotnet', csproj('Worker'), 'dotnet run', { noPort: true }],
  ['vapor', { 'Package.swift': '.package(url: "https://example.test/vapor.git")\n.executableTarget(name: "App")' }, 'swift run App serve --port ${PORT}'],
  ['hugo', { 'hugo.toml': '' }, 'hugo server --port ${PORT}'],
  ['mkdocs', { 'mkdocs.yml': 'site_name: a' }, 'python3 -m mkdocs serve --dev-addr 127.0.0.1:${PORT}'],
  ['procfile', { Procfile: 'web: ./serve --port $PORT\nrelease: ./migrate' }, './serve --port ${PORT}'],
];

test.each(cases)('detects %s and puts it on its port (case %#)', async (id, files, cmd, more = {}) => {
  const inFolder = Object.entries(files).map(([name, content]) => [`app/${name}`, content]);
  const found = Object.values(await servicesIn(Object.fromEntries(inFolder))).filter(
    ({ framework, task }) => framework === id && !task,
  );
  expect(found).toMatchObject([
    { dir: 'app', cmd, port: undefined, noPort: undefined, healthPath: undefined, ...more },
  ]);
});

test('every row of the tables has a case', () => {
  const ids = frameworks.map(({ id }) => id);
  expect(cases.map(([id]) => id).sort()).toEqual(ids.sort());
});
