import fs from 'node:fs';
import path from 'node:path';
import { type Environment, readIfPresent, writeFileAtomic } from '@port-daddy/system';

/** Stored, so fields may only be added. */
interface Stored {
  env: Environment;
  pinned?: boolean;
  /** The services that `env` started. */
  services?: string[];
  /** The shells that started the others. */
  earlier?: { env: Environment; services: string[] }[];
}

/**
 * The environment of the shell that last started something in a stack, for the dashboard, which has none of its own.
 * It can hold secrets, so it goes when the stack's last service does, unless it is pinned.
 */
export class LastShell {
  private readonly file: string;
  private loaded?: { stored?: Stored };

  constructor(dir: string) {
    this.file = path.join(dir, 'shell.json');
  }

  get env(): Environment | undefined {
    return this.stored?.env;
  }

  get pinned(): boolean {
    return this.stored?.pinned === true;
  }

  /** That of the shell which started this service, for a restart that no shell asks for. */
  envOf(service: string): Environment | undefined {
    return this.stored?.earlier?.find(({ services }) => services.includes(service))?.env ?? this.env;
  }

  remember(env: Environment, services: string[]): void {
    const { stored } = this;
    const earlier = (stored ? [...(stored.earlier ?? []), stored] : [])
      .map((shell) => ({ env: shell.env, services: shell.services?.filter((name) => !services.includes(name)) ?? [] }))
      .filter((shell) => shell.services.length > 0);
    this.store({ env, services, earlier });
  }

  pin(pinned: boolean): void {
    if (this.env && pinned !== this.pinned) this.store({ ...this.stored, env: this.env, pinned });
  }

  release(): void {
    if (!this.pinned) this.store(undefined);
  }

  private get stored(): Stored | undefined {
    try {
      this.loaded ??= { stored: JSON.parse(readIfPresent(this.file) ?? 'null') ?? undefined };
    } catch {
      this.loaded = {};
    }
    return this.loaded.stored;
  }

  /** A full disk must not keep a stack from starting or stopping. */
  private store(stored: Stored | undefined): void {
    this.loaded = { stored };
    try {
      if (stored) {
        fs.mkdirSync(path.dirname(this.file), { recursive: true, mode: 0o700 });
        writeFileAtomic(this.file, JSON.stringify(stored), 0o600);
      } else fs.rmSync(this.file, { force: true });
    } catch (error) {
      console.error(`Cannot update ${this.file}:`, error);
    }
  }
}
