import type { StackWatchEvent, Usage, WatchedService, WatchedStack } from '@port-daddy/client';
import { errorMessage } from '@port-daddy/system';
import stringWidth from 'fast-string-width';
import type { Picture, Size } from '../display/display.ts';
import { firstKey, LEAVE } from '../display/keys.ts';
import { safe } from '../display/text.ts';
import { Query } from '../output/lines.ts';
import { OutputPane } from '../output/output-pane.ts';
import { TerminalLink } from '../terminal-link.ts';
import { Actions } from './actions.ts';
import { draw } from './draw.ts';
import { alertsOf, inWaves } from './facts.ts';
import { footerRow, type Mode } from './footer.ts';
import { type Layout, layOut } from './layout.ts';
import type { StackViewOptions } from './options.ts';
import { Help } from './parts.tsx';
import { prefixesFor } from './prefixes.ts';

export interface Frame {
  size(): Size;
  onChange(): void;
  quit(): void;
  /** Aborts when the view closes. */
  signal: AbortSignal;
}

const MESSAGE_MS = 6000;
const BROWSING: Mode = { is: 'browsing' };

/** The state of `pd ui`, and what each key does to it. */
export class StackView {
  private usage: Record<string, Usage> = {};
  private selectedName?: string;
  private zoomed = false;
  private mode = BROWSING;
  private message = '';
  private messageTimer?: NodeJS.Timeout;
  /** The service that is being restarted so that it can be typed into. */
  private awaitsTerminal?: string;
  private laidOut?: Layout;
  private prefixes?: (name: string) => string;
  private pasting = false;
  private readonly actions: Actions;
  private output: OutputPane;

  constructor(
    private stack: WatchedStack,
    private readonly options: StackViewOptions,
    private readonly frame: Frame,
  ) {
    this.actions = new Actions(options, frame.signal);
    this.selectedName = alertsOf(stack)[0]?.service;
    this.output = this.openOutput();
  }

  private get selected(): WatchedService | undefined {
    return this.stack.services.find(({ name }) => name === this.selectedName);
  }

  private get layout(): Layout {
    const { stack, usage, selected, zoomed } = this;
    this.laidOut ??= layOut({ stack, usage, selected, zoomed }, this.frame.size());
    return this.laidOut;
  }

  onEvent(event: StackWatchEvent): void {
    if (event.type === 'usage') this.usage = event.usage;
    else {
      this.stack = event.stacks[0] ?? this.stack;
      this.prefixes = undefined;
      const { selected } = this;
      if (!selected) this.select(undefined);
      if (selected?.tty && selected.name === this.awaitsTerminal && this.mode.is === 'browsing') this.type();
    }
    this.laidOut = undefined;
  }

  onResize(): void {
    this.prefixes = undefined;
    this.laidOut = undefined;
  }

  onInput(input: string): void {
    for (let rest = input; rest; this.laidOut = undefined) {
      if (this.mode.is === 'typing') {
        const end = rest.search(LEAVE);
        this.mode.link.type(end < 0 ? rest : rest.slice(0, end));
        if (end < 0) return;
        this.browse();
        rest = rest.slice(end + 1);
      } else {
        const [key, after] = firstKey(rest);
        rest = after;
        this.onKey(key);
      }
    }
  }

  picture(): Picture {
    const { mode, layout, message, zoomed } = this;
    const { pane } = layout;
    const { columns, rows } = this.frame.size();
    const { following, query } = this.output;
    const { stopsOnQuit } = this.options;
    const footer = footerRow({ mode, message, zoomed, following, hasQuery: query !== undefined, stopsOnQuit }, columns);
    const withFooter = (lines: string[]) => [...Array.from({ length: rows - 1 }, (_, y) => lines[y] ?? ''), footer];
    if (mode.is === 'help') return { lines: withFooter(draw(Help, { stopsOnQuit }, Math.min(columns, 70))) };
    if (mode.is === 'typing') {
      mode.link.show(pane);
      const { lines = [], cursor, ...modes } = mode.link.screen ?? {};
      return {
        ...modes,
        lines: withFooter(layout.compose(lines, 'typing')),
        cursor: cursor && { x: pane.x + cursor.x, y: pane.y + cursor.y },
      };
    }
    return {
      lines: withFooter(layout.compose(this.output.rows(), following ? '' : 'paused')),
      bracketedPaste: true,
      cursor: mode.is === 'searching' ? { x: stringWidth(mode.text) + 1, y: rows - 1 } : undefined,
    };
  }

  close(): void {
    clearTimeout(this.messageTimer);
    this.browse();
    this.output.close();
  }

  private onKey(key: string): void {
    const { mode } = this;
    if (key === 'paste-start' || key === 'paste-end') this.pasting = key === 'paste-start';
    // Pasted text would stop and restart whatever its letters name.
    if (this.pasting && mode.is !== 'searching') return;
    this.say('');
    this.mode = BROWSING;
    if (mode.is === 'browsing') this.onCommand(key);
    if (mode.is === 'asking' && /^y$/i.test(key)) mode.onYes();
    if (mode.is === 'searching') this.onSearchKey(key, mode.text);
  }

  private onSearchKey(key: string, text: string): void {
    if (key === 'enter' && text) this.output.search(new Query(text), true);
    if (['enter', 'escape', 'ctrl-c'].includes(key)) return;
    const kept = key === 'backspace' ? [...text].slice(0, -1).join('') : key === 'ctrl-u' ? '' : text;
    this.enter({ is: 'searching', text: kept + ([...key].length === 1 ? safe(key) : '') });
  }

  private onCommand(key: string): void {
    const { output, actions, selected } = this;
    const { rows } = this.layout.pane;
    const half = Math.ceil(rows / 2);
    const again = (backwards: boolean) =>
      output.query ? output.search(output.query, backwards) : this.say('Press / to search.');
    const change = (verb: string, act: () => Promise<string>) =>
      selected ? this.run(act()) : this.ask(`${verb} every service?`, () => this.run(act()));
    const commands: [keys: string, command: () => unknown][] = [
      ['j down', () => this.step(1)],
      ['k up', () => this.step(-1)],
      ['s', () => this.run(actions.start(selected))],
      ['x', () => change('Stop', () => actions.stop(selected))],
      ['r', () => change('Restart', () => actions.restart(selected))],
      ['o', () => this.run(actions.open(selected))],
      ['i', () => this.type()],
      ['/', () => this.enter({ is: 'searching', text: '' })],
      ['n', () => again(true)],
      ['N', () => again(false)],
      ['escape', () => output.endSearch()],
      ['ctrl-u', () => output.scroll(-half)],
      ['ctrl-d', () => output.scroll(half)],
      ['page-up', () => output.scroll(-rows)],
      ['page-down', () => output.scroll(rows)],
      ['g home', () => output.toStart()],
      ['G end', () => output.follow()],
      ['f', () => (output.following ? output.pause() : output.follow())],
      ['z', () => this.zoom()],
      ['?', () => this.enter({ is: 'help' })],
      ['q ctrl-c', () => this.frame.quit()],
    ];
    commands.find(([keys]) => keys.split(' ').includes(key))?.[1]();
  }

  private step(by: number): void {
    const names = [undefined, ...inWaves(this.stack).map(({ name }) => name)];
    this.select(names.at((names.indexOf(this.selectedName) + by) % names.length));
  }

  private select(name: string | undefined): void {
    if (name === this.selectedName) return;
    [this.selectedName, this.awaitsTerminal] = [name, undefined];
    const { query } = this.output;
    this.output.close();
    this.output = this.openOutput();
    this.output.query = query;
  }

  private prefixOf(name: string): string {
    this.prefixes ??= prefixesFor(this.stack.services, this.options.colourOf, this.layout.pane.columns);
    return this.prefixes(name);
  }

  private zoom(): void {
    this.prefixes = undefined;
    this.zoomed = !this.zoomed;
  }

  private type(): void {
    const { selected } = this;
    const obstacle = this.actions.obstacleToTyping(selected);
    if (obstacle || !selected) this.say(obstacle ?? '');
    else if (selected.tty) this.typeInto(selected);
    else {
      this.ask(`${selected.name} has no terminal. Restart it with one?`, () => {
        this.awaitsTerminal = selected.name;
        this.run(this.actions.restartOnTerminal(selected));
      });
    }
  }

  private typeInto(selected: WatchedService): void {
    this.awaitsTerminal = undefined;
    const link = new TerminalLink(
      this.options.client,
      { ...this.options.target, service: selected.name },
      {
        onChange: this.frame.onChange,
        onLostInput: (error) => this.say(errorMessage(error)),
        // Keys that are still on their way must not become commands.
        onEnd: (_, error) =>
          this.say(`${error ? errorMessage(error) : `${selected.name} has ended.`} Ctrl-A leaves.`, true),
      },
    );
    this.enter({ is: 'typing', link });
  }

  private browse(): void {
    if (this.mode.is === 'typing') void this.mode.link.close();
    this.message = '';
    this.mode = BROWSING;
  }

  private enter(mode: Mode): void {
    this.mode = mode;
  }

  private ask(question: string, onYes: () => void): void {
    this.enter({ is: 'asking', question, onYes });
  }

  private run(action: Promise<string>): void {
    void action.catch(errorMessage).then((message) => message && this.say(message));
  }

  private say(message: string, stays = false): void {
    clearTimeout(this.messageTimer);
    if (message && !stays) this.messageTimer = setTimeout(() => this.say(''), MESSAGE_MS).unref();
    this.message = message;
    this.frame.onChange();
  }

  private openOutput(): OutputPane {
    const { client, target } = this.options;
    const services = this.selectedName === undefined ? undefined : [this.selectedName];
    return new OutputPane({
      logs: (request, onEvent, signal) => client.logs({ ...target, ...request, services }, onEvent, signal),
      prefixOf: services ? undefined : (service) => this.prefixOf(service),
      size: () => this.layout.pane,
      onChange: this.frame.onChange,
      say: (message) => this.say(message),
    });
  }
}
