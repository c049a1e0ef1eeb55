// What travels for a service's terminal. Fields may be added, but never renamed or removed.
import type { ServiceStatus, StackTarget } from './wire.ts';

export interface TerminalRequest extends StackTarget {
  service: string;
  /** The watcher's size. The terminal takes the smallest of its watchers'. */
  columns?: number;
  rows?: number;
}

/** The whole screen. */
export interface ScreenEvent {
  type: 'screen';
  columns: number;
  /** One for each row. Styles are the only control codes in them. */
  lines: string[];
  /** From 0. Null while it is hidden. */
  cursor: { x: number; y: number } | null;
  /** The modes that change which codes a keyboard sends. */
  applicationCursorKeys: boolean;
  bracketedPaste: boolean;
}

/** How the service came to rest. */
export interface TerminalResult {
  status: ServiceStatus;
  detail: string | null;
}

export interface SendRequest extends StackTarget {
  service: string;
  text: string;
  /** False leaves out the Enter after it. */
  enter?: boolean;
}

export interface SendResult {
  service: string;
  sent: true;
}
