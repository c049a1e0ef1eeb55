import { safe, wrap } from '../display/text.ts';
import type { TerminalLink } from '../terminal-link.ts';
import { draw } from './draw.ts';
import { Footer, type Hints } from './parts.tsx';

/** Where keys go. */
export type Mode =
  | { is: 'browsing' | 'help' }
  | { is: 'searching'; text: string }
  | { is: 'asking'; question: string; onYes(): void }
  | { is: 'typing'; link: TerminalLink };

interface Situation {
  mode: Mode;
  message: string;
  zoomed: boolean;
  following: boolean;
  hasQuery: boolean;
  stopsOnQuit: boolean;
}

/** The keys that matter most just now. They fit 80 columns. */
function hintsFor({ mode, zoomed, following, hasQuery, stopsOnQuit }: Situation): Hints {
  if (mode.is === 'typing') return { 'Ctrl-A': 'leaves; other keys go to the service' };
  if (mode.is === 'help') return { 'Any key': 'goes back' };
  const always = { '?': 'keys', q: stopsOnQuit ? 'stop all' : 'quit' };
  if (!following)
    return { ...(hasQuery && { 'n/N': 'older/newer match' }), 'Ctrl-U/D': 'scroll', f: 'follow', ...always };
  if (zoomed) return { z: 'back', ...always };
  return { 'j/k': 'select', 's/x/r': 'start/stop/restart', i: 'type', '/': 'search', ...always };
}

export function footerRow(situation: Situation, columns: number): string {
  const { mode, message } = situation;
  const plain = (text: string) => wrap(safe(text), columns, 1).join('');
  if (mode.is === 'searching') return plain(`/${mode.text}`);
  if (mode.is === 'asking') return `\x1b[1m${plain(` ${mode.question} [y/N]`)}`;
  if (message) return `\x1b[33m${plain(` ${message}`)}`;
  return draw(Footer, { hints: hintsFor(situation) }, columns).join('');
}
