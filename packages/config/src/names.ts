import { shortHash } from '@port-daddy/system';
import type { ServiceConfig, StackConfig } from './model.ts';
import { urlOf } from './references.ts';

// People bookmark these names and register them as callbacks, so the rules that make a label must not change.

/** Where the proxy serves the names of one checkout. */
export interface Site {
  /** Such as `shop.localhost`. */
  domain: string;
  scheme: 'http' | 'https';
  port: number;
}

const LONGEST_LABEL = 63;
const HASH_LENGTH = 6;
/** A browser takes `xn--` for Punycode, and the ending is kept for `hashedLabel`. */
const PLAIN_LABEL = /^(?!xn--)(?!.*--[\da-f]{6}$)[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/;
const SPEAKS_NO_HTTP =
  /^\S*\b(pg_ctl|postgres|mysqld|mariadbd|mongod|(redis|valkey|keydb|nats|rabbitmq)-server|memcached)(?![\w.-])/;

export const isPlainLabel = (text: string) => PLAIN_LABEL.test(text);

/** What is readable of a name, in the characters of a host name. It may be empty or too long. */
export function slugOf(name: string): string {
  const words = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (words.match(/[a-z\d]+/g) ?? []).join('-');
}

/** A valid label that no other `name` has, and that is never a plain one. */
export function hashedLabel(name: string): string {
  const start = slugOf(name)
    .slice(0, LONGEST_LABEL - HASH_LENGTH - 2)
    .replace(/-$/, '');
  return `${start === '' || start === 'xn' ? 'x' : start}--${shortHash(name, HASH_LENGTH)}`;
}

/** Names that differ only in punctuation would share a `PORT_` variable, so one config cannot hold two of them. */
export function configuredLabel(name: string): string {
  const dashed = name.replace(/[^\dA-Za-z\u0080-\uffff]/g, '-');
  return isPlainLabel(dashed) ? dashed : hashedLabel(name);
}

/** The label of a service of the config, or of a `pd run` beside them. It depends on no other `pd run`. */
export function serviceLabel(name: string, services: StackConfig['services'] = new Map()): string {
  const own = services.get(name);
  if (own && !own.adHoc) return configuredLabel(name);
  const isTaken = [...services.values()].some((other) => !other.adHoc && configuredLabel(other.name) === name);
  return isPlainLabel(name) && !isTaken ? name : hashedLabel(name);
}

/** Whether a service runs here and may speak HTTP. */
export function getsName(service: ServiceConfig): boolean {
  const { name, source, hasPort } = service;
  if (!hasPort) return false;
  if (source.type !== 'preset') return !(source.type === 'command' && SPEAKS_NO_HTTP.test(source.cmd));
  return urlOf({ service }, new Map([[name, { main: 1, extra: {} }]]), () => ({}))?.startsWith('http') === true;
}

export function publicUrl(label: string, { scheme, domain, port }: Site): string {
  return `${scheme}://${label}.${domain}${port === (scheme === 'http' ? 80 : 443) ? '' : `:${port}`}`;
}
