import type { Framework } from './framework.ts';

type Row = [
  id: string,
  title: string,
  packages: string,
  command: string,
  usualPort?: number,
  more?: Partial<Framework>,
];

function rows(shared: Partial<Framework>, table: Row[]): readonly Framework[] {
  return table.map(([id, title, packages, command, usualPort, more]) => {
    return {
      id,
      title,
      type: 'server',
      packages: packages.split(' ').filter(Boolean),
      command,
      usualPort,
      ...shared,
      ...more,
    };
  });
}

const UVICORN = '<python> -m uvicorn <app> --reload --port ${PORT}';
const worker = { type: 'worker' } as const;
const compiled = { healthTimeout: 300 };

// biome-ignore format: one row a line
export const python = rows({}, [
  ['django', 'Django', 'django', '<python> manage.py runserver 127.0.0.1:${PORT}', 8000, { marker: '`manage.py`' }],
  ['fastapi', 'FastAPI', 'fastapi fastapi-slim', UVICORN, 8000],
  ['litestar', 'Litestar', 'litestar', UVICORN, 8000],
  ['starlette', 'Starlette', 'starlette', UVICORN, 8000],
  ['quart', 'Quart', 'quart', '<python> -m quart --app <app> run --port ${PORT}', 5000],
  ['sanic', 'Sanic', 'sanic', '<python> -m sanic <app> --dev --port ${PORT}', 8000],
  ['flask', 'Flask', 'flask flask-*', '<python> -m flask --app <app> run --reload --port ${PORT}', 5000],
  ['streamlit', 'Streamlit', 'streamlit', '<python> -m streamlit run <file> --server.port ${PORT} --server.headless true', 8501, { type: 'fullstack' }],
  ['gradio', 'Gradio', 'gradio', '<python> <file>', 7860, { type: 'fullstack', env: { GRADIO_SERVER_PORT: '${PORT}' } }],
  ['aiohttp', 'aiohttp', 'aiohttp', '<python> <file>', 8080, { ownSocket: true }],
  ['tornado', 'Tornado', 'tornado', '<python> <file>', 8888, { ownSocket: true }],
  ['celery', 'Celery', 'celery', '<python> -m celery -A <app> worker --loglevel INFO', undefined, worker],
  ['python', 'Python', '', '<python> <file>', undefined, { ownSocket: true, marker: 'a script that listens, or that a `Dockerfile` runs' }],
]);

// biome-ignore format: one row a line
export const ruby = rows({}, [
  ['rails', 'Rails', 'rails railties', 'bundle exec rails server -p ${PORT}', 3000, { marker: '`config/application.rb`' }],
  ['hanami', 'Hanami', 'hanami', 'bundle exec hanami server --port ${PORT}', 2300],
  ['sinatra', 'Sinatra', 'sinatra', 'bundle exec ruby <file> -p ${PORT}', 4567],
  ['jekyll', 'Jekyll', 'jekyll github-pages', 'bundle exec jekyll serve --port ${PORT}', 4000, { type: 'browser' }],
  ['rack', 'Rack', 'rack roda grape puma', 'bundle exec rackup -p ${PORT}', 9292, { marker: '`config.ru`' }],
  ['sidekiq', 'Sidekiq', 'sidekiq', 'bundle exec sidekiq <require>', undefined, worker],
]);

// biome-ignore format: one row a line
export const php = rows({}, [
  // With its reloader on, artisan hides the environment from the server.
  ['laravel', 'Laravel', 'laravel/framework', 'php artisan serve --no-reload --port=${PORT}', 8000, { marker: '`artisan`' }],
  ['symfony', 'Symfony', 'symfony/framework-bundle', 'php -d variables_order=EGPCS -S 127.0.0.1:${PORT} -t <public>', 8000],
  ['slim', 'Slim', 'slim/slim', 'php -S 127.0.0.1:${PORT} -t <public>', 8080],
  ['php', 'PHP', '', 'php -S 127.0.0.1:${PORT} -t <public>', 8000, { marker: '`composer.json` and an `index.php`' }],
  ['horizon', 'Laravel Horizon', 'laravel/horizon', 'php artisan horizon', undefined, worker],
]);

export const elixir = rows({ ...compiled, ownSocket: true }, [
  ['phoenix', 'Phoenix', 'phoenix', 'mix phx.server', 4000],
]);

/** Each command is a Maven goal, then a Gradle task. */
// biome-ignore format: one row a line
export const jvm = rows(compiled, [
  ['spring-boot', 'Spring Boot', 'spring-boot* org.springframework.boot spring-cloud-*', 'spring-boot:run | bootRun', 8080, { env: { SERVER_PORT: '${PORT}' } }],
  ['quarkus', 'Quarkus', 'quarkus-maven-plugin io.quarkus', 'quarkus:dev -Ddebug=false | quarkusDev -Ddebug=false', 8080, { env: { QUARKUS_HTTP_PORT: '${PORT}' } }],
  ['micronaut', 'Micronaut', 'micronaut-* io.micronaut.*', 'mn:run | run', 8080, { env: { MICRONAUT_SERVER_PORT: '${PORT}' } }],
  ['ktor', 'Ktor', 'ktor-server-* io.ktor.plugin', 'compile exec:java -Dexec.mainClass=<main> | run', 8080, { ownSocket: true }],
  ['java', 'Java or Kotlin', '', 'compile exec:java -Dexec.mainClass=<main> | run', undefined, { ownSocket: true, marker: 'a `main` that listens, or that has a `Dockerfile`' }],
]);

// biome-ignore format: one row a line
export const go = rows({ ...compiled, ownSocket: true }, [
  ['gin', 'Gin', 'github.com/gin-gonic/gin', 'go run <package>', 8080],
  ['fiber', 'Fiber', 'github.com/gofiber/fiber*', 'go run <package>', 3000],
  ['echo', 'Echo', 'github.com/labstack/echo*', 'go run <package>', 1323],
  ['chi', 'Chi', 'github.com/go-chi/chi*', 'go run <package>'],
  ['go', 'Go', '', 'go run <package>', undefined, { marker: 'a `main` package that listens or reads a queue' }],
]);

// biome-ignore format: one row a line
export const rust = rows({ healthTimeout: 900, ownSocket: true }, [
  ['rocket', 'Rocket', 'rocket', 'cargo run <bin>', 8000, { ownSocket: false, env: { ROCKET_PORT: '${PORT}' } }],
  ['actix', 'Actix Web', 'actix-web', 'cargo run <bin>', 8080],
  ['axum', 'Axum', 'axum', 'cargo run <bin>', 3000],
  ['warp', 'Warp', 'warp', 'cargo run <bin>', 3030],
  ['poem', 'Poem', 'poem', 'cargo run <bin>', 3000],
  ['rust', 'Rust', '', 'cargo run <bin>', undefined, { marker: 'a binary that listens, or that is a worker' }],
]);

// biome-ignore format: one row a line
export const dotnet = rows(compiled, [
  // An argument overrides the launch profile's address, which a variable would not.
  ['aspnet', 'ASP.NET Core', 'Microsoft.NET.Sdk.Web', 'dotnet run <project> -- --urls http://localhost:${PORT}', 5000],
  ['blazor', 'Blazor WebAssembly', 'Microsoft.NET.Sdk.BlazorWebAssembly', 'dotnet run <project> -- --urls http://localhost:${PORT}', 5000, { type: 'browser' }],
  ['dotnet', '.NET worker', 'Microsoft.NET.Sdk.Worker', 'dotnet run <project>', undefined, { ...worker, marker: 'a console program with a host or a `Dockerfile`' }],
]);

export const swift = rows({ healthTimeout: 900 }, [
  ['vapor', 'Vapor', 'vapor', 'swift run <target> serve --port ${PORT}', 8080],
]);

// biome-ignore format: one row a line
export const sites = rows({ type: 'browser' }, [
  ['hugo', 'Hugo', '', 'hugo server --port ${PORT}', 1313, { marker: '`hugo.toml`, or a `config.toml` with `baseURL`' }],
  ['mkdocs', 'MkDocs', '', '<python> -m mkdocs serve --dev-addr 127.0.0.1:${PORT}', 8000, { marker: '`mkdocs.yml`' }],
]);

export const procfile = rows({}, [
  ['procfile', 'Procfile', '', '<entry>', undefined, { marker: 'an entry of `Procfile.dev` or `Procfile`' }],
]);
