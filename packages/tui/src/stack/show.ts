import type { StackWatchEvent } from '@port-daddy/client';
import { Display } from '../display/display.ts';
import type { StackViewOptions } from './options.ts';
import { StackView } from './stack-view.ts';

/** A key is answered at once. Output and events share frames. */
const FRAME_MS = 33;

export async function show(options: StackViewOptions): Promise<void> {
  const closed = new AbortController();
  const quit = () => closed.abort();
  let display: Display | undefined;
  let view: StackView | undefined;
  let timer: NodeJS.Timeout | undefined;
  let paintedAt = 0;

  const paint = () => {
    clearTimeout(timer);
    timer = undefined;
    paintedAt = performance.now();
    if (view && !closed.signal.aborted) display?.paint(view.picture());
  };
  const onChange = () => {
    timer ??= setTimeout(paint, Math.max(0, paintedAt + FRAME_MS - performance.now()));
  };
  const onInput = (text: string) => {
    view?.onInput(text);
    paint();
  };
  const onResize = () => {
    view?.onResize();
    paint();
  };
  const onEvent = (event: StackWatchEvent) => {
    const [stack] = event.type === 'stacks' ? event.stacks : [];
    if (view) view.onEvent(event);
    else if (stack) {
      // Only now, so that a folder with no stack gets its error on the ordinary screen.
      const opened = new Display({ onInput, onResize, onEnd: quit }, options.colour);
      display = opened;
      view = new StackView(stack, options, { size: () => opened.size, onChange, quit, signal: closed.signal });
    }
    onChange();
  };

  options.signal.addEventListener('abort', quit);
  if (options.signal.aborted) return;
  try {
    await options.client.watch(options.target, onEvent, closed.signal);
  } catch (error) {
    if (!closed.signal.aborted) throw error;
  } finally {
    quit();
    display?.close();
    view?.close();
    clearTimeout(timer);
  }
}
