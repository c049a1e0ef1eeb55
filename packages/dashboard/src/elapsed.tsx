import { useEffect, useState } from 'preact/hooks';
import { span } from './format.ts';

/** The time, renewed at an interval. Without one it stands still. */
export function useNow(everyMs: number | undefined): number {
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = everyMs && setInterval(() => tick(Date.now()), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return Date.now();
}

/** A running clock of the time since or until a moment. */
export function Elapsed(props: { since: number } | { until: number }) {
  const now = useNow(1000);
  return <>{span('since' in props ? now - props.since : props.until - now)}</>;
}
