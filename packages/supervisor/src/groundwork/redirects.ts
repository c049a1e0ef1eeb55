import path from 'node:path';
import type { NoticeEvent } from '@port-daddy/client';
import type { StackConfig, StackEnvironment } from '@port-daddy/config';
import type { StartOrder } from '../operations/start-order.ts';
import type { ServiceSpec } from '../service/spec.ts';
import type { Objection } from '../set-up/definition.ts';
import { loadEnvFiles } from './env-files.ts';

/** Finds the env files that could lead what a start launches away from the stack's own presets. */
export class RedirectGuard {
  constructor(
    private readonly order: Pick<StartOrder, 'cwd' | 'named'>,
    private readonly config: StackConfig,
    private readonly environment: StackEnvironment,
  ) {}

  /** Arms a set-up task's spec, so that it fails rather than runs. It is stored, and so outlasts the daemon. */
  async restrain(spec: ServiceSpec): Promise<void> {
    if (spec.setUp && this.isRestrained(spec)) spec.setUp.objection = await this.objectionTo(spec);
  }

  /** Only warns of the rest: someone has asked for them. */
  async warnOf(specs: ServiceSpec[], emit: (event: NoticeEvent) => void): Promise<void> {
    for (const spec of specs.filter((each) => !this.isRestrained(each))) {
      const found = await this.objectionTo(spec).catch((error) => console.error('Reading env files failed:', error));
      if (found) emit({ type: 'notice', level: 'warning', message: `${found.reason} ${found.fix}` });
    }
  }

  private isRestrained({ name, setUp }: ServiceSpec): boolean {
    return setUp !== undefined && setUp.presets.length > 0 && !this.order.named?.includes(name);
  }

  private async objectionTo({ name, source }: ServiceSpec): Promise<Objection | undefined> {
    const { config } = this;
    const service = config.services.get(name);
    if (!service || source.type !== 'command') return undefined;
    if (![...config.services.values()].some((other) => other.source.type === 'preset')) return undefined;
    const [first, ...others] = await (await loadEnvFiles()).findRedirects(config, service, this.environment);
    if (!first) return undefined;
    const place = ({ file, line }: typeof first) => `${path.relative(this.order.cwd, file)}:${line}`;
    const more = others.map((other) => `${other.variable} (${place(other)})`).join(', ');
    return { reason: `${place(first)}: ${first.message}${more && ` So could ${more}.`}`, fix: first.fix ?? '' };
  }
}
