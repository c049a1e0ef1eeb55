import type { ServiceConfig } from '@port-daddy/config';
import type { Peer } from '@port-daddy/diagnosis';
import { findPreset } from '@port-daddy/presets';
import type { Service } from '../service/service.ts';
import { isActive, isReady } from '../service/state.ts';

/** What a diagnosis needs to know of a service of the config, whether or not it has been started. */
export type Listed = Pick<ServiceConfig, 'name' | 'task' | 'needs' | 'preferPort'> & {
  source: { type: string; cmd?: string; use?: string; containerPort?: number };
  port?: number;
};

export function peerOf({ name, task, needs, preferPort, source, port }: Listed, service: Service | undefined): Peer {
  const { cmd, use, containerPort } = source;
  const state = service?.state;
  return {
    ...{ name, task, needs, cmd, use },
    port: service?.instance ? service.spec.port : port,
    usualPort: preferPort ?? containerPort ?? findPreset(use ?? '')?.port,
    isUp: state !== undefined && isReady(state),
    ranAt: service?.ranAt,
    isUnderWay: task && state !== undefined && isActive(state),
    note: state?.phase === 'completed' ? state.note : undefined,
  };
}
