import { shellQuote, usageError } from '@port-daddy/system';

/** One dotenv assignment. The format has no escapes for quotes, so a kind of quote that the value lacks is used. */
export function dotenvLine(name: string, value: string): string {
  if (/^[\w@%+:,./=-]*$/.test(value)) return `${name}=${value}`;
  const quote = ["'", '"', '`'].find((mark) => !value.includes(mark) && !(mark === '"' && /\\[nr]/.test(value)));
  if (quote === undefined || value.includes('\r'))
    throw usageError(`The value of ${name} cannot be written as dotenv. Use --format shell or --json.`);
  return `${name}=${quote}${value}${quote}`;
}

export function shellLine(name: string, value: string): string {
  return `export ${name}=${shellQuote(value)}`;
}
