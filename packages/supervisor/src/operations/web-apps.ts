import type { WebApp } from '@port-daddy/client';
import type { ServiceConfig, StackConfig } from '@port-daddy/config';
import type { ServiceSpec } from '../service/spec.ts';
import { serviceReport, withUrlChoice } from '../stack/reports.ts';
import type { Stack } from '../stack/stack.ts';

/** What makes the guess of a kind say "infra", though it is as often an app. */
const APP_NAME = /^(store|\w*research)$/i;
const APP_PROGRAM = /^\S*\b(http|dev|live|json)-server\b/;

export function isInfrastructure(
  { name, kind, source, check }: ServiceSpec | ServiceConfig,
  config: StackConfig,
): boolean {
  if (source.type === 'preset') return true;
  if (kind !== 'infra') return false;
  // Keys that are not written are all located at one place, and no service has an empty key.
  const place = (key: string) => JSON.stringify({ ...config.locate(['services', name, key]), excerpt: undefined });
  if (place('kind') !== place('')) return true;
  return !(
    check?.mode === 'http' ||
    APP_NAME.test(name) ||
    (source.type === 'command' && APP_PROGRAM.test(source.cmd))
  );
}

/** Every running or armed service that a browser can open, front ends first. */
export function webApps(stack: Stack, config: StackConfig): WebApp[] {
  const names = new Set([...config.services.keys(), ...stack.services.keys()]);
  return stack
    .named(names)
    .filter(
      ({ state, armed, spec }) =>
        ((state.phase === 'running' && !state.crash) || armed) && /^https?:/.test(spec.url ?? ''),
    )
    .filter(({ spec, armed }) => armed || !isInfrastructure(spec, config))
    .map((service) =>
      withUrlChoice(
        serviceReport(service, () => undefined),
        config,
      ),
    )
    .map(({ name, kind, url, publicUrl, opensByName, armed }) => ({
      name,
      kind,
      url: url ?? '',
      publicUrl,
      opensByName,
      armed,
    }))
    .sort((a, b) => Number(b.kind === 'frontend') - Number(a.kind === 'frontend'));
}
