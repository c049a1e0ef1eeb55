import { useEffect, useState } from 'preact/hooks';

export const VIEWS = { overview: 'Overview', logs: 'Logs', timeline: 'Start-up', coordination: 'Coordination' };

/** What the page shows. It lives in the fragment, so that reloads, bookmarks and the back button work. */
export interface Route {
  stack?: string;
  view: keyof typeof VIEWS;
  /** Whose logs to show. None means all. */
  services: string[];
}

function currentRoute(): Route {
  const fields = new URLSearchParams(location.hash.slice(1));
  const view = fields.get('view') ?? '';
  return {
    stack: fields.get('stack') ?? undefined,
    view: Object.hasOwn(VIEWS, view) ? (view as Route['view']) : 'overview',
    services: fields.getAll('service'),
  };
}

export function linkTo({ stack, view = 'overview', services = [] }: Partial<Route>): string {
  const fields = new URLSearchParams({ ...(stack && { stack }), ...(view !== 'overview' && { view }) });
  for (const service of services) fields.append('service', service);
  return `#${fields}`;
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const update = () => setRoute(currentRoute());
    addEventListener('hashchange', update);
    return () => removeEventListener('hashchange', update);
  }, []);
  return route;
}
