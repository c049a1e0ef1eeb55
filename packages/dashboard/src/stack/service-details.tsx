import type { WatchedService, WatchedStack } from '@port-daddy/client/dashboard';
import { clock } from '../format.ts';
import { IconButton } from '../icons.tsx';
import { ServiceActions } from './actions.tsx';
import { Status } from './status.tsx';

export function ServiceDetails(props: { stack: WatchedStack; service: WatchedService; onClose(): void }) {
  const { stack, service, onClose } = props;
  const { name, needs, lastExit } = service;
  const dependents = stack.services.filter((other) => other.needs.includes(name));
  const facts = Object.entries({
    Problem: service.detail,
    Address: service.url,
    Name: service.publicUrl && (
      <a href={service.publicUrl} target="_blank" rel="noreferrer">
        {service.publicUrl}
      </a>
    ),
    Needs: needs.join(', '),
    'Needed by': dependents.map((other) => other.name).join(', '),
    'Last exit': lastExit && `${clock(lastExit.at)}, ${lastExit.reason}`,
    Process: service.pid,
  }).filter(([, value]) => value);
  return (
    <section class="card details" aria-label={`Details of ${name}`}>
      <div class="bar">
        <h3>{name}</h3>
        <Status service={service} />
        <ServiceActions stack={stack} service={service} />
        <IconButton name="close" label="Close the details" onClick={onClose} />
      </div>
      <dl>
        {facts.map(([term, value]) => (
          <div key={term}>
            <dt>{term}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
