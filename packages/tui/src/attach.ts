import type { StackClient, StackTarget, TerminalResult } from '@port-daddy/client';
import { errorMessage } from '@port-daddy/system';
import { Display } from './display/display.ts';
import { LEAVE } from './display/keys.ts';
import { inverse, safe, wrap } from './display/text.ts';
import { TerminalLink } from './terminal-link.ts';

interface AttachOptions {
  client: StackClient;
  target: StackTarget & { service: string };
  colour: boolean;
  signal: AbortSignal;
}

export interface Attachment {
  /** Absent when the user detached. */
  result?: TerminalResult;
  /** The rows of the last screen. */
  lines: string[];
}

const NOTE_MS = 4000;

/** Shows a service's screen and passes keys to it, until the user detaches or the service ends. */
export async function attachTo({ client, target, colour, signal }: AttachOptions): Promise<Attachment> {
  let finish: (result?: TerminalResult, error?: unknown) => void = () => {};
  const finished = new Promise<TerminalResult | undefined>((resolve, reject) => {
    finish = (result, error) => (error ? reject(error) : resolve(result));
  });
  const detach = () => finish();
  let note = '';
  const setNote = (text: string) => {
    note = text;
    paint();
  };

  const paint = () => {
    const { columns, rows } = display.size;
    link.show({ columns, rows: rows - 1 });
    const lines = Array.from({ length: rows - 1 }, (_, y) => link.screen?.lines[y] ?? '');
    const bar = ` ${target.service}  Ctrl-A detaches and leaves it running  ${note}`;
    display.paint({ ...link.screen, lines: [...lines, inverse(wrap(safe(bar).padEnd(columns), columns, 1).join(''))] });
  };
  const onLostInput = (error: unknown) => {
    setNote(errorMessage(error));
    setTimeout(setNote, NOTE_MS, '').unref();
  };
  const onInput = (text: string) => {
    const [typed = '', left] = text.split(LEAVE, 2);
    link.type(typed);
    if (left !== undefined) detach();
  };
  const link = new TerminalLink(client, target, { onChange: paint, onEnd: finish, onLostInput });
  const display = new Display({ onInput, onResize: paint, onEnd: detach }, colour);
  signal.addEventListener('abort', detach);
  if (signal.aborted) detach();
  try {
    paint();
    return { result: await finished, lines: link.screen?.lines ?? [] };
  } finally {
    display.close();
    await link.close();
  }
}
