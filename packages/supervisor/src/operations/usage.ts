import type { Usage } from '@port-daddy/client';
import { processKey } from '../run/process-table.ts';
import type { Service } from '../service/service.ts';

/** Measures services from one snapshot of the process table to the next. */
export class UsageMeter {
  private earlier?: { at: number; cpuMs: Map<string, number> };

  /** By identity. Services with no process are left out. */
  async sample(services: readonly Service[]): Promise<Record<string, Usage>> {
    // Asked in one turn, they all share a snapshot.
    const trees = await Promise.all(services.map(({ instance }) => instance?.processes() ?? []));
    const { earlier } = this;
    const at = performance.now();
    this.earlier = { at, cpuMs: new Map(trees.flat().map((info) => [processKey(info), info.cpuMs])) };
    const usage: Record<string, Usage> = {};
    for (const [index, { spec }] of services.entries()) {
      const tree = trees[index] ?? [];
      if (tree.length === 0) continue;
      const spent = tree.reduce((sum, info) => sum + info.cpuMs - (earlier?.cpuMs.get(processKey(info)) ?? 0), 0);
      usage[spec.id] = {
        cpuPercent: earlier ? Math.round((spent / (at - earlier.at)) * 100) : null,
        memoryBytes: tree.reduce((sum, info) => sum + info.memoryBytes, 0),
      };
    }
    return usage;
  }
}
