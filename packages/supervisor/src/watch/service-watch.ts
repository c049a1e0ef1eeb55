import { type FileWatch, watchFiles } from './file-watch.ts';

export interface WatchListener {
  onChange(file: string): void;
  notify(message: string): void;
}

/** Decides when a service's files call for a restart. It lasts across the service's restarts. */
export class ServiceWatch {
  private files?: FileWatch;

  constructor(private readonly listener: WatchListener) {}

  /** Changes are seen from then on. */
  get ready(): Promise<void> | undefined {
    return this.files?.ready;
  }

  open(cwd: string, globs: string[]): void {
    this.close();
    if (globs.length > 0) this.files = watchFiles(cwd, globs, this.listener.onChange, this.listener.notify);
  }

  /** Call it with every phase that the service enters. */
  follow(phase: string): void {
    // It is about to read its files as they are now.
    if (phase === 'starting') this.files?.forget();
  }

  close(): void {
    this.files?.close();
    this.files = undefined;
  }
}
