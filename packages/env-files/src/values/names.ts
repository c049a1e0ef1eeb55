/**
 * What a variable is for, by its name. A `secret` is the app's own, and any random value works. A `key` is issued by
 * someone else. A `password` must match a server or a person, and `telemetry` must stay off.
 */
export type Role = 'secret' | 'key' | 'password' | 'telemetry' | 'dsn' | 'other';

const words = (text: string) => new RegExp(`(^|_)(${text.trim().split(/\s+/).join('|')})(_|$)`);

const TELEMETRY = words(`SENTRY GLITCHTIP BUGSNAG ROLLBAR HONEYBADGER AIRBRAKE DATADOG DD NEW_?RELIC APPSIGNAL POSTHOG
  MIXPANEL AMPLITUDE SEGMENT PLAUSIBLE UMAMI AXIOM LOGTAIL LOGROCKET HIGHLIGHT HONEYCOMB OTEL OTLP ANALYTICS TELEMETRY
  GA GTM HOTJAR UPTRACE LANGSMITH LANGFUSE`);
const VENDOR = words(`STRIPE PAYPAL PADDLE POLAR LEMON_?SQUEEZY RAZORPAY PLAID SHOPIFY AWS AZURE GCP GOOGLE FIREBASE
  SUPABASE CLERK OKTA KEYCLOAK KINDE WORKOS STYTCH LOGTO GITHUB GITLAB DISCORD SLACK FACEBOOK TWITTER APPLE MICROSOFT
  LINKEDIN TWITCH SPOTIFY TELEGRAM ZOOM TWILIO SENDGRID MAILGUN POSTMARK RESEND OPENAI ANTHROPIC CLOUDINARY CLOUDFLARE
  UPLOADTHING PUSHER ABLY LIVEKIT LIVEBLOCKS ALGOLIA UPSTASH QSTASH INNGEST TRIGGER SANITY CONTENTFUL VERCEL R?E?CAPTCHA
  HCAPTCHA TURNSTILE CLIENT CONSUMER OAUTH2? OIDC`);
const INFRASTRUCTURE =
  words(`DB DATABASE POSTGRES(QL)? PG MYSQL MONGO(DB)? REDIS RABBITMQ AMQP KAFKA SMTP MAIL MINIO S3 R2
  MEILI(SEARCH)? TYPESENSE ELASTIC(SEARCH)? HASURA`);
const OWN_PURPOSE =
  words(`JWT(SECRET|KEY)? SESSIONS? COOKIES? CSRF XSRF ENCRYPT(ION)? CRYPTO CIPHER FERNET HMAC SALT PEPPER NEXTAUTH
  BETTER_AUTH DJANGO FLASK PAYLOAD`);
const GENERIC = new Set(
  `SECRET SECRETS KEY KEYS BASE APP APPLICATION AUTH AUTH0 API ADMIN ACCESS REFRESH TOKEN TOKENS SIGNING SIGN HASH RESET FORGOT
  CONFIRM CONFIRMATION VERIFY VERIFICATION EMAIL PASSWORD MAGIC LINK INVITE OTP TOTP MFA 2FA CRON INTERNAL SERVER BACKEND WEB
  NUXT NEXT RAILS PHX GUARDIAN DEVISE PREVIEW DRAFT REVALIDATE REVALIDATION SHARED MASTER SECURITY LOGIN USER FILE UPLOAD
  ACTIVATION ACTIVATE UNSUBSCRIBE TRANSFER AT RT`.split(/\s+/),
);
const SECRET_END =
  /(^|_)(SECRETS?|SECRET_?KEY(_BASE)?|SECRET_TOKEN|SALT|PEPPER)$|^APP_KEYS?$|^(JWT(_(SEC|TOKEN|PASS|PRIVATE_KEY_SECRET))?|JWT_?SECRET\w*|(ACCESS_|REFRESH_)?TOKEN_KEY)$/;
const SIGNING_END =
  /(^|_)(JWT|SESSION|COOKIE|ENCRYPT(ION)?|CRYPTO|CIPHER|FERNET|HMAC|SIGNING)_(\w+_)?(KEYS?|PASSWORD|PASSPHRASE)$/;
const KEY_END = /(^|_)(API_?KEY|KEY|KEY_ID|TOKEN|SECRET|(CLIENT|APP|ACCOUNT|TENANT)_S?ID)$|^AUTH_\w+_ID$/;
/** Key material with a structure of its own, and names that only sound like keys. */
const NOT_ISSUED =
  /(^|_)(SSL|TLS|SSH|CACHE|PRIMARY|SORT|PARTITION|ROUTING)_|(^|_)(DB|DATABASE|RAILS_MASTER)_KEY$|(JWT|RSA|VAPID)_\w*(PRIVATE|PUBLIC)/;
const PUBLIC = /^(NEXT_PUBLIC|NUXT_PUBLIC|EXPO_PUBLIC|PUBLIC|VITE|REACT_APP)_/;
const SAYS_RANDOM = /openssl rand|\brandom|token_(hex|urlsafe)|gen\.secret|rails secret/i;

export interface NameContext {
  /** The other variables of the file. */
  siblings: ReadonlySet<string>;
  project: string;
  /** The comments about it, and its example value. */
  hints: string;
}

function isOwnSecret(name: string, { siblings, project, hints }: NameContext): boolean {
  if (PUBLIC.test(name) || /(PRIVATE|PUBLIC|API)_KEY$|MASTER_KEY$/.test(name)) return false;
  const ownWords = project.toUpperCase().split(/[^A-Z\d]+/);
  const issuer = name.split('_').filter((word) => !ownWords.includes(word));
  // A hosted login's cookie is still sealed by the app.
  if (/COOKIE_(PASSWORD|SECRET)$/.test(name)) return true;
  if (VENDOR.test(name)) return false;
  const endsLikeOne = SECRET_END.test(name) || SIGNING_END.test(name);
  if (endsLikeOne && /ENCRYPT/.test(name)) return true;
  if (INFRASTRUCTURE.test(name)) return false;
  if (!endsLikeOne) return /(KEY|TOKEN)$/.test(name) && SAYS_RANDOM.test(hints);
  if (OWN_PURPOSE.test(name)) return true;
  // Half of a pair that a vendor issues.
  const stem = name.replace(/SECRET(_KEY)?$/, '');
  if (stem !== name && stem && ['ID', 'KEY', 'KEY_ID', 'ACCESS_KEY'].some((end) => siblings.has(stem + end)))
    return false;
  return issuer.every((word) => GENERIC.has(word)) || SAYS_RANDOM.test(hints);
}

export function roleOf(written: string, context: NameContext): Role {
  const name = written.toUpperCase();
  if (TELEMETRY.test(name)) return /DSN|ENDPOINT/.test(name) ? 'dsn' : 'telemetry';
  if (NOT_ISSUED.test(name)) return 'other';
  if (isOwnSecret(name, context)) return 'secret';
  if (/(PASS|PASSWORD|PASSWD|PWD)$/.test(name)) return 'password';
  if (!KEY_END.test(name)) return 'other';
  // The key of a server that runs here is that server's password.
  return INFRASTRUCTURE.test(name) && !/S3|R2|MAIL/.test(name) ? 'password' : 'key';
}

const STAND_IN = [
  /^(<.*>|\[[a-z][\w -]*\]|\{\{.*\}\}|\$\(.*\)|\.{3}|\*{2,}|todo|tbd|fixme)$/i,
  /(change|replace)[-_ ]?(me|this|it|with|in[-_ ]prod)|to[-_ ]?be[-_ ]?(modified|changed|replaced)|placeholder|please[-_ ]?change/i,
  /(^|[-_ /])(your|insert|paste|enter|generated?|random)([-_ ]|$)|^your|[-_ ]here$|openssl/i,
  /(^|[-_:])x{3,}($|[-_])|\.{3}$/i,
];

/** Whether an example's value asks to be replaced. */
export function isStandIn(value: string): boolean {
  return value.length < 300 && STAND_IN.some((pattern) => pattern.test(value));
}
