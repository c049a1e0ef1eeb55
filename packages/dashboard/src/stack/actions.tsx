import type { DashboardAction, WatchedService, WatchedStack } from '@port-daddy/client/dashboard';
import { useContext } from 'preact/hooks';
import { SteeringContext } from '../daemon/use-steering.ts';
import { Icon } from '../icons.tsx';
import { linkTo } from '../route.ts';

interface Props {
  stack: WatchedStack;
  /** Absent for the whole stack. */
  service?: WatchedService;
  /** Shows only icons. */
  quiet?: boolean;
}

const VERBS: Record<DashboardAction, string> = { start: 'Start', stop: 'Stop', restart: 'Restart' };

function obstacle(action: DashboardAction, { stack, service }: Props): string | undefined {
  const concerned = stack.services.filter(({ autostart }) => action !== 'start' || autostart !== false);
  const statuses = (service ? [service] : concerned).map(({ status }) => status);
  if (action !== 'stop' && !stack.canStart) return `Run pd up in ${stack.root}`;
  if (action !== 'stop' && stack.configError) return 'The config does not load';
  if (action !== 'start') return statuses.every((status) => status === 'stopped') ? 'Not running' : undefined;
  return statuses.some((status) => ['stopped', 'down', 'blocked'].includes(status)) ? undefined : 'Already running';
}

export function ActionButton({ action, ...props }: Props & { action: DashboardAction }) {
  const { stack, service, quiet } = props;
  const steering = useContext(SteeringContext);
  const order = { action, stack: stack.key, service: service?.name };
  const busy = steering?.pending.some(
    (other) => other.action === action && other.stack === order.stack && other.service === order.service,
  );
  const reason = steering ? obstacle(action, props) : 'The daemon does not answer';
  const label = `${VERBS[action]} ${service?.name ?? 'all'}`;
  // Not `disabled`, which would drop the keyboard's focus in the middle of a restart.
  const isOff = busy === true || reason !== undefined;
  return (
    <button
      type="button"
      class={quiet ? 'quiet' : undefined}
      aria-label={label}
      aria-disabled={isOff}
      aria-busy={busy}
      title={reason ?? label}
      onClick={() => isOff || steering?.send(order)}
    >
      <Icon name={action} />
      {!quiet && (service ? VERBS[action] : label)}
    </button>
  );
}

export function ServiceActions(props: Props & { service: WatchedService }) {
  const { stack, service, quiet } = props;
  const label = `Logs of ${service.name}`;
  const href = linkTo({ stack: stack.key, view: 'logs', services: [service.name] });
  return (
    <span class="actions">
      <ActionButton {...props} action={service.status === 'stopped' ? 'start' : 'restart'} />
      <ActionButton {...props} action="stop" />
      <a class={quiet ? 'button quiet' : 'button'} href={href} aria-label={label} title={label}>
        <Icon name="logs" />
        {!quiet && 'Logs'}
      </a>
    </span>
  );
}
