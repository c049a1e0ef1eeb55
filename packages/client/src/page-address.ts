import type { ServiceReport } from './wire.ts';

/** Where a browser finds a service. Undefined for one that has no web page. */
export function pageAddress({
  url,
  publicUrl,
  opensByName,
}: Pick<ServiceReport, 'url' | 'publicUrl' | 'opensByName'>): string | undefined {
  const address = (opensByName && publicUrl) || url?.replace('***@', '').replace('?***', '');
  return address && /^https?:\/\//.test(address) ? address : undefined;
}
