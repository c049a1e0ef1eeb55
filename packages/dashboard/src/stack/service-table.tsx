import { pageAddress, type Usage, type WatchedService, type WatchedStack } from '@port-daddy/client/dashboard';
import type { UsageById } from '../daemon/use-watch.ts';
import { Elapsed } from '../elapsed.tsx';
import { bytes } from '../format.ts';
import { ServiceActions } from './actions.tsx';
import { Status, toneOf } from './status.tsx';

interface Props {
  stack: WatchedStack;
  selected?: string;
  onSelect(name: string): void;
}

const NONE = <span class="none">–</span>;

/** A link only where a browser can follow it. */
function Port({ service: { port, url, status, remote } }: { service: WatchedService }) {
  if (port === null) return NONE;
  const address = pageAddress({ url, publicUrl: null });
  const isUp = remote || status === 'healthy' || status === 'unhealthy';
  if (!isUp || !address) return <span title={url ?? undefined}>{port}</span>;
  return (
    <a href={address} title={address} target="_blank" rel="noreferrer">
      {port}
    </a>
  );
}

function Row({ stack, service, usage, selected, onSelect }: Props & { service: WatchedService; usage?: Usage }) {
  const { name, startedAt, restarts, task, remote, publicUrl } = service;
  const { cpuPercent = null, memoryBytes = null } = (startedAt !== null && usage) || {};
  return (
    <tr data-tone={toneOf(service)} data-selected={name === selected}>
      <th scope="row">
        <button type="button" class="name" title={name} aria-pressed={name === selected} onClick={() => onSelect(name)}>
          {name}
        </button>
        {(task || remote) && <small>{task ? 'task' : 'remote'}</small>}
        {publicUrl && (
          <a
            class="public"
            href={publicUrl}
            title={publicUrl}
            aria-label={`Open ${publicUrl}`}
            target="_blank"
            rel="noreferrer"
          >
            ↗
          </a>
        )}
      </th>
      <td class="state">
        <Status service={service} />
      </td>
      <td class="figure" data-label="Port">
        <Port service={service} />
      </td>
      <td class="figure" data-label="Uptime">
        {startedAt === null ? NONE : <Elapsed since={startedAt} />}
      </td>
      <td class="figure" data-label="Restarts">
        <span class={restarts === 0 ? 'none' : undefined}>{restarts}</span>
      </td>
      <td class="figure" data-label="CPU">
        {cpuPercent === null ? NONE : `${cpuPercent}%`}
      </td>
      <td class="figure" data-label="Memory">
        {memoryBytes === null ? NONE : bytes(memoryBytes)}
      </td>
      <td class="controls">
        <ServiceActions stack={stack} service={service} quiet />
      </td>
    </tr>
  );
}

export function ServiceTable({ usage, ...props }: Props & { usage: UsageById }) {
  return (
    <table class="services" aria-label="Services">
      <thead>
        <tr>
          <th scope="col">Service</th>
          <th scope="col">Status</th>
          {['Port', 'Uptime', 'Restarts', 'CPU', 'Memory'].map((heading) => (
            <th key={heading} scope="col" class="figure">
              {heading}
            </th>
          ))}
          <th scope="col" aria-label="Actions" />
        </tr>
      </thead>
      <tbody>
        {props.stack.services
          .toSorted((a, b) => a.wave - b.wave)
          .map((service) => (
            <Row key={service.name} {...props} service={service} usage={usage[service.id]} />
          ))}
      </tbody>
    </table>
  );
}
