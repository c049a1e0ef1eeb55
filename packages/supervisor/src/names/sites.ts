import { hashedLabel, isPlainLabel, type Site, slugOf } from '@port-daddy/config';
import type { Registry } from '@port-daddy/registry';

/** A project, or one worktree or second checkout of it. */
export interface Checkout {
  project: string;
  context?: string | null;
}

const keyOf = ({ project, context }: Checkout) => (context ? `${project}:${context}` : project);

/**
 * Gives each checkout its domain. Several can have the same plain one, as `shop-next` and the worktree `next` of `shop`
 * do. The first to use it keeps it for good, so that no name or cookie ever passes to another project.
 */
export class Sites {
  /** Where the proxy listens. Absent while it does not. */
  origin?: Omit<Site, 'domain'>;
  private readonly settled = new Map<string, string>();

  constructor(private readonly registry: Registry) {}

  domainOf(checkout: Checkout): string {
    return this.settled.get(keyOf(checkout)) ?? this.choose(keyOf(checkout), false);
  }

  /** As `domainOf`, for a checkout that starts something. */
  take(checkout: Checkout): string {
    return this.settled.get(keyOf(checkout)) ?? this.choose(keyOf(checkout), true);
  }

  of(checkout: Checkout): Site | undefined {
    return this.origin && { ...this.origin, domain: this.domainOf(checkout) };
  }

  private choose(key: string, takes: boolean): string {
    const plain = slugOf(key);
    const setting = `site ${plain}`;
    const owner = isPlainLabel(plain) ? this.registry.setting<string>(setting) : null;
    if (owner === undefined && takes) this.registry.saveSetting(setting, key);
    const domain = `${owner === undefined || owner === key ? plain : hashedLabel(key)}.localhost`;
    if (owner !== undefined || takes) this.settled.set(key, domain);
    return domain;
  }
}
