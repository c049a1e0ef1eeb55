import { expect, test } from 'vitest';
import { create, serviceIn, variablesIn, write } from '../testing/checkout.ts';

/** The value that the last variable of an example gets, or `unset`. */
async function valueFrom(example, sources = {}) {
  write({ '.portdaddyrc': { services: { api: serviceIn('api') } }, 'api/.env.example': example, ...sources });
  await create();
  return variablesIn('api/.env')[[...example.matchAll(/^(\w+)=/gm)].at(-1)[1]] ?? 'unset';
}
const RANDOM = /^[\da-f]{64}$/;
const BLANK = /^$/;
const PLACEHOLDER = /^pd-placeholder$/;
const UNSET = /^unset$/;
const BASE64_32 = /^[\w+/]{43}=$/;

test.for([
  ['JWT_SECRET=', RANDOM],
  ['SECRET_KEY_BASE=changeme', RANDOM],
  ['NEXTAUTH_SECRET=<secret>', RANDOM],
  ['SESSION_SECRET="your-secret-here"', RANDOM],
  ['API_TOKEN_SALT=tobemodified', RANDOM],
  ['SHOP_SECRET_KEY=xxx', RANDOM],
  ['NUXT_SESSION_PASSWORD=short', RANDOM],
  ['# Generate one with: openssl rand -base64 32\nAUTH_SECRET=secret', BASE64_32],
  ['AUTH_SECRET="$(openssl rand -hex 24)"', /^[\da-f]{48}$/],
  ['ENCRYPTION_KEY=', /^[\da-f]{32}$/],
  ['# 32 bytes, hex\nENCRYPTION_KEY=', RANDOM],
  ['COOKIE_SECRET= # exactly 40 characters', /^.{40}$/],
  ['# A Fernet key\nENCRYPTION_KEY=', /^[\w-]{43}=$/],
  ['APP_KEYS="toBeModified1,toBeModified2"', /^(\w{32},){3}\w{32}$/],
  ['JWT_SECRET=secret_for_dev', /^secret_for_dev$/],
  ['JWT_SECRET=${OTHER}', /^\$\{OTHER\}$/],
  ['REDIS_PASSWORD=', BLANK],
  ['MAIL_PASSWORD=', BLANK],
  ['MEILI_MASTER_KEY=', BLANK],
  ['RAILS_MASTER_KEY=', BLANK],
  ['DB_PASSWORD=changeme', /^changeme$/],
  ['FIRST_SUPERUSER_PASSWORD=changethis', /^changethis$/],
  ['AUTH_DISCORD_SECRET=', PLACEHOLDER],
  ['SUPABASE_JWT_SECRET=', PLACEHOLDER],
  ['ACME_SECRET_KEY=<your key>', PLACEHOLDER],
  ['APP_ID=\nAPP_SECRET=', PLACEHOLDER],
  ['# Optional: sign in with GitHub\nGITHUB_CLIENT_ID=\nGITHUB_CLIENT_SECRET=', BLANK],
  ['# === Optional ===\n\n# Mail\nRESEND_API_KEY=your-key', BLANK],
  ['# === Optional ===\nA=1\n\n# === Billing ===\nSTRIPE_KEY=', PLACEHOLDER],
  ['# Optional\nA=1\n\nSTRIPE_KEY=', PLACEHOLDER],
  ['SENTRY_DSN=https://your-key@errors.test/1', BLANK],
  ['POSTHOG_KEY=', BLANK],
  ['SITE_NAME=', BLANK],
])('by name and comment: %j', async ([example, expected]) => {
  expect(await valueFrom(example)).toMatch(expected);
});

const settings = (field) =>
  `class Settings(BaseSettings):\n    model_config = SettingsConfigDict(env_prefix="X_")\n    ${field}\n`;

test.for([
  [
    'X_KEY',
    'ts',
    'X_KEY: z\n  .string()\n  .startsWith("sk_")\n  .min(20),\nB: z.string().optional()',
    /^sk_pd-placeholder000$/,
  ],
  ['X_KEY', 'ts', 'X_KEY: z.string().optional(),', BLANK],
  ['X_KEY', 'ts', 'X_KEY: z.string().min(1).optional(),', UNSET],
  ['X_KEY', 'ts', 'X_KEY: z.string().min(1).optional(),\nemptyStringAsUndefined: true', BLANK],
  ['X_HOOK', 'ts', 'X_HOOK: z.string().url().optional(),', UNSET],
  ['X_HOOK', 'ts', 'X_HOOK: z.url(),', /^https:\/\/pd-placeholder\.invalid$/],
  ['X_FROM', 'ts', 'X_FROM: v.pipe(v.string(), v.email()),', /^pd-placeholder@example\.invalid$/],
  ['X_NAME', 'ts', 'X_NAME: z.string(),', BLANK],
  ['X_MODE', 'ts', 'X_MODE: z.enum(["a", "b"]),', /^a$/],
  ['X_KEY', 'js', 'X_KEY: str({ default: "" }),', BLANK],
  ['X_SIZE', 'js', 'X_SIZE: num({ default: 3 }),', UNSET],
  ['X_KEY', 'js', 'X_KEY: Joi.string(),', UNSET],
  ['X_NAME', 'js', 'X_NAME: Joi.string().required(),', PLACEHOLDER],
  ['X_KEY', 'ts', 'class E {\n  @IsString()\n  @IsOptional()\n  X_KEY: string;\n}', BLANK],
  ['X_HOOK', 'ts', 'class E {\n  @IsOptional()\n  A: string;\n  @IsUrl()\n  X_HOOK: string;\n}', /\.invalid$/],
  ['X_KEY', 'js', 'if (process.env.X_KEY) enable();', BLANK],
  ['X_KEY', 'js', 'if (!process.env.X_KEY) return;\nthrow x;', BLANK],
  ['X_KEY', 'js', 'const on = !!process.env["X_KEY"];', BLANK],
  ['X_KEY', 'js', '// if (process.env.X_KEY)\nnew Client(process.env.X_KEY ?? "");', PLACEHOLDER],
  ['X_NAME', 'js', 'if (!process.env.X_NAME) {\n  throw new Error();\n}', PLACEHOLDER],
  ['X_CLIENT_SECRET', 'js', 'const providers = process.env.X_CLIENT_ID ? [x] : [];', BLANK],
  ['X_KEY', 'py', 'KEY = os.environ["X_KEY"]', PLACEHOLDER],
  ['X_KEY', 'py', 'KEY = os.getenv("X_KEY", "")', BLANK],
  ['X_HOOK', 'py', settings('hook: HttpUrl'), /\.invalid$/],
  ['X_HOOK', 'py', settings('hook: HttpUrl | None = None'), UNSET],
  ['X_KEY', 'py', settings('key: str = ""'), BLANK],
  ['X_KEY', 'rb', 'key = ENV.fetch("X_KEY")', PLACEHOLDER],
  ['X_KEY', 'rb', 'key = ENV.fetch("X_KEY") { nil }', BLANK],
  ['SENTRY_DSN', 'ts', 'SENTRY_DSN: z.url(),', BLANK],
  ['SENTRY_DSN', 'ts', 'SENTRY_DSN: z.url().optional(),', UNSET],
  ['JWT_SECRET', 'ts', 'JWT_SECRET: z.string().length(48),', /^.{48}$/],
  ['ENCRYPTION_KEY', 'js', 'const key = Buffer.from(process.env.ENCRYPTION_KEY, "hex");', RANDOM],
  ['ENCRYPTION_KEY', 'js', 'const key = Buffer.from(process.env.ENCRYPTION_KEY, "base64");', BASE64_32],
])('by the source of a library: %s in %s, %j', async ([name, extension, source, expected]) => {
  expect(await valueFrom(`X_CLIENT_ID=\n${name}=`, { [`libs/env/index.${extension}`]: source })).toMatch(expected);
});

test('an example secret that its own schema refuses is replaced', async () => {
  expect(await valueFrom('JWT_SECRET=dev', { 'api/env.ts': 'JWT_SECRET: z.string().min(32)' })).toMatch(RANDOM);
});

test("Laravel's key is 32 bytes behind its prefix", async () => {
  expect(await valueFrom('APP_KEY=', { 'api/artisan': '' })).toMatch(/^base64:[\w+/]{43}=$/);
});

test('dependencies and tests have no say', async () => {
  const guard = 'if (process.env.X_KEY) {}';
  expect(await valueFrom('X_KEY=', { 'node_modules/x/env.js': guard, 'api/env.test.js': guard })).toMatch(PLACEHOLDER);
});
