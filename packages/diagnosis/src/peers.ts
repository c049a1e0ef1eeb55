import { shellQuote } from '@port-daddy/system';
import type { Peer, Scene } from './scene.ts';

/** What the service needs, directly or through others. */
export function needsOf({ needs, peers }: Pick<Scene, 'needs' | 'peers'>): Set<string> {
  const byName = new Map(peers.map((peer) => [peer.name, peer]));
  const reached = new Set(needs);
  for (const name of reached) for (const next of byName.get(name)?.needs ?? []) reached.add(next);
  return reached;
}

/** The one among these that is most likely meant: one that it needs, or else one that is named after it. */
export function nearestPeer(peers: Peer[], scene: Scene): Peer | undefined {
  const needed = needsOf(scene);
  const rank = ({ name }: Peer) => 2 * Number(needed.has(name)) + Number(name.includes(scene.name));
  return peers.toSorted((a, b) => rank(b) - rank(a))[0];
}

/** How to have one of the stack's own tasks do something. A task that is named runs even if it is up to date. */
export function viaTask(tasks: Peer[], scene: Scene, does: string): string | undefined {
  const task = nearestPeer(tasks, scene);
  if (!task) return undefined;
  const run = `pd up ${shellQuote(task.name)}`;
  if (task.note) return `The task "${task.name}" ${does}, but was held back. To run it all the same: ${run}`;
  if (needsOf(scene).has(task.name) || needsOf({ ...scene, needs: task.needs }).has(scene.name))
    return `The task "${task.name}" ${does}. Run it${task.isUp ? ' again' : ''}: ${run}`;
  return `The task "${task.name}" ${does}. Add it to the "needs" of ${scene.name}, or run it now: ${run}`;
}
