import type { Usage, WatchEvent, WatchedStack } from '@port-daddy/client/dashboard';
import { useMemo, useRef, useState } from 'preact/hooks';
import { type Feed, useStream } from './use-stream.ts';

export type UsageById = Record<string, Usage | undefined>;

/** What the daemon last pushed. `stack` is included even when nothing of it runs. */
export function useWatch(stack: string | undefined) {
  const [stacks, setStacks] = useState<WatchedStack[]>();
  const [usage, setUsage] = useState<UsageById>({});
  const build = useRef<string | undefined>(undefined);
  const feed = useMemo(
    (): Feed<WatchEvent> => ({
      route: 'watch',
      body: () => ({ stack }),
      onEvent(event) {
        if (event.type === 'stacks') setStacks(event.stacks);
        if (event.type === 'usage') setUsage(event.usage);
        if (event.type !== 'daemon') return;
        build.current ??= event.codeHash;
        // An upgraded daemon has a page to match.
        if (build.current !== event.codeHash) location.reload();
      },
    }),
    [stack],
  );
  return { connection: useStream(feed), stacks, usage };
}
