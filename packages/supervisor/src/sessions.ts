import type { Session } from '@port-daddy/client';
import { Bookmarks } from '@port-daddy/logs';
import { identify, isAlive, PortDaddyError, type ProcessId } from '@port-daddy/system';
import { DETACHED, type Holder, withHolders } from './service/holders.ts';
import type { Stack } from './stack/stack.ts';

const LOOK_EVERY_MS = 300;
const REMEMBERED = 1000;

/** Watches the processes behind foreground sessions. Going by process and not by connection survives a daemon restart. */
export class Sessions {
  private readonly ended = new Set<string>();
  private readonly watched = new Map<string, { process: ProcessId; bookmarks?: Bookmarks }>();
  private readonly visited = new Map<string, Set<Stack>>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly stacks: () => Stack[],
    private readonly onDeath: (session: string) => Promise<unknown>,
  ) {}

  /** Takes over the sessions that an earlier daemon watched. */
  adopt(): void {
    for (const { holders } of this.stacks().flatMap(({ present }) => present))
      for (const holder of holders) this.watch(holder);
  }

  async holderFor(session: Session | undefined): Promise<Holder> {
    if (session?.pid === undefined) return session ?? DETACHED;
    const process = await identify(session.pid);
    if (!process) throw new PortDaddyError(`The session's process ${session.pid} does not exist.`, 'BAD_SESSION', 400);
    const holder = { id: session.id, process };
    this.watch(holder, session.readsLogs);
    return holder;
  }

  bookmarksOf(id: string | undefined): Bookmarks | undefined {
    return this.watched.get(id ?? '')?.bookmarks;
  }

  /** Notes that a session has a start under way in a stack, before it holds anything there. */
  visit(id: string, stack: Stack): void {
    this.visited.set(id, (this.visited.get(id) ?? new Set()).add(stack));
    for (const oldest of this.visited.keys()) if (this.visited.size > REMEMBERED) this.visited.delete(oldest);
  }

  /** The stacks that a session's end concerns. It must neither wait for nor hurry a stop in any other. */
  stacksOf(id: string): Stack[] {
    for (const stack of this.stacks())
      if (stack.present.some(({ holders }) => holders.some((holder) => holder.id === id))) this.visit(id, stack);
    return [...(this.visited.get(id) ?? [])];
  }

  /** A Ctrl-C can overtake the start that it cancels. */
  end(id: string): void {
    this.ended.add(id);
    for (const oldest of this.ended) if (this.ended.size > REMEMBERED) this.ended.delete(oldest);
  }

  hasEnded(id: string): boolean {
    return this.ended.has(id);
  }

  /** From now on, what the session holds runs until `pd down`. */
  detach(stack: Stack, id: string): void {
    if (this.hasEnded(id)) return;
    for (const service of stack.present) {
      const others = service.holders.filter((holder) => holder.id !== id);
      if (others.length < service.holders.length) service.hold(withHolders(others, [DETACHED]));
    }
  }

  /** For a session that ends in failure. The status keeps showing that, but nothing that it alone held starts by itself. */
  abandon(stack: Stack, id: string): void {
    for (const service of stack.present) {
      const isOwn = service.wanted && service.holders.every((holder) => holder.id === id);
      if (isOwn && service.atRest && !service.instance) service.disarm();
    }
    this.detach(stack, id);
  }

  private watch({ id, process }: Holder, readsLogs = false): void {
    if (!process) return;
    this.watched.set(id, { process, bookmarks: this.bookmarksOf(id) ?? (readsLogs ? new Bookmarks() : undefined) });
    this.timer ??= setInterval(
      () => this.look().catch((error) => console.error('Watching sessions failed:', error)),
      LOOK_EVERY_MS,
    );
  }

  private async look(): Promise<void> {
    for (const [id, { process, bookmarks }] of this.watched) {
      if ((await isAlive(process)) || !this.watched.delete(id)) continue;
      bookmarks?.clear();
      if (!this.hasEnded(id)) await this.onDeath(id);
    }
    if (this.watched.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
