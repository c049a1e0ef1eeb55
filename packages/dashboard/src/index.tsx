import { render } from 'preact';
import { App } from './app.tsx';
import { redeemLink } from './daemon/api.ts';
import { applyStoredTheme } from './frame/theme.tsx';

applyStoredTheme();
// A new link that is pasted into an open tab changes only the fragment.
addEventListener('hashchange', () => new URLSearchParams(location.hash.slice(1)).has('code') && location.reload());
render(<App linkProblem={await redeemLink()} />, document.body);
