import type { WatchedStack } from '@port-daddy/client/dashboard';
import { useEffect } from 'preact/hooks';
import { Coordination } from './coordination/coordination.tsx';
import { hasToken, Refusal } from './daemon/api.ts';
import { SteeringContext, useSteering } from './daemon/use-steering.ts';
import { type UsageById, useWatch } from './daemon/use-watch.ts';
import { Empty, Locked } from './frame/empty.tsx';
import { Header, stackLabel } from './frame/header.tsx';
import { IconButton } from './icons.tsx';
import { Logs } from './logs/logs.tsx';
import { linkTo, type Route, useRoute } from './route.ts';
import { outagesOf } from './stack/outages.ts';
import { Overview } from './stack/overview.tsx';
import { Timeline } from './timeline/timeline.tsx';

function View({ route, stack, usage }: { route: Route; stack?: WatchedStack; usage: UsageById }) {
  if (route.view === 'coordination') return <Coordination />;
  if (!stack) {
    return (
      <Empty title="No stack is running" command="pd up">
        Start one in a project's folder, and it appears here.
      </Empty>
    );
  }
  if (route.view === 'logs') return <Logs key={stack.key} stack={stack} selected={route.services} />;
  if (route.view === 'timeline') return <Timeline key={stack.key} stack={stack} />;
  return <Overview key={stack.key} stack={stack} usage={usage} />;
}

function Dashboard({ linkProblem }: { linkProblem?: string }) {
  const route = useRoute();
  const { connection, stacks, usage } = useWatch(route.stack);
  const steering = useSteering();
  const stack = stacks?.find(({ key }) => key === route.stack) ?? stacks?.[0];
  const trouble = stack && outagesOf(stack.services)[0]?.cause;
  useEffect(() => {
    const parts = [trouble && `${trouble.name} ${trouble.status}`, stack && stackLabel(stack), 'Port Daddy'];
    document.title = parts.filter(Boolean).join(' · ');
    // Once named, the stack stays in view when it goes down or another comes up.
    if (stack && route.stack === undefined) location.replace(linkTo({ ...route, stack: stack.key }));
  });

  if (connection instanceof Refusal && connection.status === 401) return <Locked problem={linkProblem} />;
  const isLost = connection !== 'live' && connection !== 'connecting';
  return (
    <SteeringContext.Provider value={isLost ? undefined : steering}>
      <Header route={route} stacks={stacks ?? []} stack={stack} isLive={connection === 'live'} />
      {isLost && (
        <p class="offline" role="alert">
          {connection === 'lost' ? 'The daemon does not answer.' : connection.message} This is what it last reported.
          The page reconnects by itself; if you stopped the daemon, run <code>pd start</code>
        </p>
      )}
      <main class={route.view} data-stale={isLost}>
        {stacks && <View route={route} stack={stack} usage={usage} />}
      </main>
      <div class="toasts" aria-live="assertive">
        {steering.messages.map((message) => (
          <div key={message} class="toast">
            <p>{message}</p>
            <IconButton name="close" label="Dismiss" onClick={() => steering.dismiss(message)} />
          </div>
        ))}
      </div>
    </SteeringContext.Provider>
  );
}

export function App({ linkProblem }: { linkProblem?: string }) {
  return hasToken() ? <Dashboard linkProblem={linkProblem} /> : <Locked problem={linkProblem} />;
}
