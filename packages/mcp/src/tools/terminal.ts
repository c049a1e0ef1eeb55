import type { ScreenEvent, StackClient, TerminalRequest } from '@port-daddy/client';
import { cleanLine } from '@port-daddy/system';
import * as z from 'zod';
import { configChoice } from '../shapes.ts';
import type { Toolbox } from '../toolbox.ts';

const QUIET_MS = 500;
const LONGEST_WAIT_MS = 3000;

/** Types while it watches, since a task's screen goes with the task. Gives the screen once that has come to rest. */
async function screenAfter(
  stacks: StackClient,
  target: TerminalRequest,
  type: () => Promise<unknown>,
): Promise<string[]> {
  const enough = new AbortController();
  const stop = () => enough.abort();
  let screen: ScreenEvent | undefined;
  let typed: Promise<unknown> | undefined;
  let [quiet, limit]: (NodeJS.Timeout | undefined)[] = [];
  const onScreen = (event: ScreenEvent) => {
    screen = event;
    quiet?.refresh();
    if (typed) return;
    typed = type();
    typed.then(() => {
      [quiet, limit] = [setTimeout(stop, QUIET_MS), setTimeout(stop, LONGEST_WAIT_MS)];
    }, stop);
  };
  // One that has yet to start shows nothing, and `type` then says so.
  const unshown = setTimeout(() => typed ?? stop(), LONGEST_WAIT_MS);
  try {
    await stacks
      .terminal(target, onScreen, enough.signal)
      .catch((error) => enough.signal.aborted || Promise.reject(error));
    await (typed ?? type());
  } finally {
    for (const timer of [quiet, limit, unshown]) clearTimeout(timer);
  }
  const lines = screen?.lines.map((line) => cleanLine(line, false).trimEnd()) ?? [];
  return lines.slice(0, lines.findLastIndex(Boolean) + 1);
}

export function addTerminalTools(tools: Toolbox): void {
  tools.add(
    'send',
    {
      description:
        'Type a line into a service or task that has "tty": true, to answer a prompt, press a key or drive a debugger. Returns its screen.',
      effect: 'executes',
      folder: 'must exist',
      input: {
        ...configChoice,
        service: z.string().min(1),
        text: z.string(),
        enter: z.boolean().default(true).describe('False presses no Enter. With no text, that only reads the screen'),
      },
      output: { screen: z.array(z.string()) },
    },
    async ({ config, service, text, enter }, { stacks, target }) => {
      const request = { ...target, config, service };
      return { screen: await screenAfter(stacks, request, () => stacks.send({ ...request, text, enter })) };
    },
  );
}
