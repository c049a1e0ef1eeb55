import type { WatchedStack } from '@port-daddy/client/dashboard';
import { linkTo, type Route, VIEWS } from '../route.ts';
import { outagesOf } from '../stack/outages.ts';
import { Glyph, stackTone } from '../stack/status.tsx';
import { ThemeSwitch } from './theme.tsx';

interface Props {
  route: Route;
  stacks: WatchedStack[];
  stack?: WatchedStack;
  isLive: boolean;
}

export const stackLabel = ({ project, context }: WatchedStack) => (context ? `${project} (${context})` : project);

export function Header({ route, stacks, stack, isLive }: Props) {
  const outages = outagesOf(stack?.services ?? []).length;
  return (
    <header>
      <span class="brand">
        <img src="/dashboard/icon.svg" alt="" width="24" height="24" />
        Port Daddy
      </span>
      <nav class="views" aria-label="Views">
        {(Object.keys(VIEWS) as Route['view'][]).map((view) => (
          <a key={view} href={linkTo({ stack: route.stack, view })} aria-current={view === route.view && 'page'}>
            {VIEWS[view]}
            {view === 'overview' && outages > 0 && <span class="badge">{outages}</span>}
          </a>
        ))}
      </nav>
      <nav class="stacks" aria-label="Stacks">
        {stacks.map((each) => (
          <a
            key={each.key}
            href={linkTo({ stack: each.key, view: route.view })}
            title={each.root}
            aria-current={each === stack}
          >
            <Glyph tone={stackTone(each)} />
            {stackLabel(each)}
          </a>
        ))}
      </nav>
      <span class="connection" role="status" data-live={isLive}>
        {isLive ? 'Live' : 'Connecting'}
      </span>
      <ThemeSwitch />
    </header>
  );
}
