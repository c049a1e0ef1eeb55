import fs from 'node:fs';
import path from 'node:path';
import { mapWithGlobs, withGlobs } from '@port-daddy/patterns';
import { errorCode, isDirectory, Mutex } from '@port-daddy/system';
import { contains, Scope } from './scope.ts';

export interface FileListener {
  /** The path is from `cwd`. */
  onChange(file: string): void;
  onError(error: unknown): void;
}

interface Folder {
  path: string;
  real: string;
  parent?: Folder;
  stamp: string;
  watcher?: fs.FSWatcher;
  folders: Map<string, Folder>;
  /** The files that match. A link has a watcher on the folder of its target. */
  files: Map<string, { stamp: string; watcher?: fs.FSWatcher }>;
  /** Names with events that have not been looked into. Null stands for all. */
  stirred: Set<string | null>;
}

/** They mark a Python environment of any name, and the caches of Cargo, pytest and others. */
const MARKERS = ['pyvenv.cfg', 'CACHEDIR.TAG'];
/** Gone again, or not ours to read. */
const HARMLESS = ['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM', 'ELOOP'];
const GATHER_MS = 10;

const statOf = (target: string) => fs.promises.stat(target).catch(() => undefined);
const realOf = (target: string) => fs.promises.realpath(target).catch(() => target);
/** An inode's number alone is reused at once. */
const folderStamp = ({ ino, birthtimeMs }: fs.Stats) => `${ino} ${birthtimeMs}`;

function leadsBack(link: string, from: Folder | undefined): boolean {
  return from !== undefined && (contains(link, from.real) || leadsBack(link, from.parent));
}

/** Reports changes to the files that match some globs. It holds one watcher for each folder that can have any. */
export class FileWatch {
  /** Changes are seen from then on. */
  readonly ready: Promise<void>;
  private readonly queue = new Mutex();
  /** Where the links that are followed lead. Each place is entered through one link only. */
  private readonly linked = new Map<string, Folder>();
  private readonly open = new Set<fs.FSWatcher>();
  private scope!: Scope;
  private isScanning = true;
  private closed = false;

  constructor(
    private readonly cwd: string,
    private readonly globs: readonly string[],
    private readonly listener: FileListener,
  ) {
    this.ready = this.enqueue(async () => {
      this.scope = withGlobs(globs, () => new Scope(cwd, globs));
      let { root } = this.scope;
      // A task may have yet to make the service's folder.
      while (!isDirectory(root)) root = path.dirname(root);
      await this.enter(this.folderAt(root, await realOf(root), ''));
      this.isScanning = false;
    });
  }

  close(): void {
    this.closed = true;
    for (const watcher of this.open) this.unwatch(watcher);
  }

  private enqueue(work: () => Promise<void>): Promise<void> {
    return this.queue.run(work).catch((error) => {
      if (!this.closed) this.listener.onError(error);
      this.close();
    });
  }

  private folderAt(dir: string, real: string, stamp: string): Folder {
    return { path: dir, real, stamp, folders: new Map(), files: new Map(), stirred: new Set() };
  }

  private watch(dir: string, onEvent: (name: string | null) => void): fs.FSWatcher | undefined {
    if (this.closed) return undefined;
    try {
      const watcher = fs.watch(dir, (_, name) => onEvent(name));
      this.open.add(watcher);
      return watcher.on('error', () => this.unwatch(watcher));
    } catch (error) {
      // Out of watchers, those that it has are still of use.
      if (!HARMLESS.includes(errorCode(error) ?? '')) this.listener.onError(error);
      return undefined;
    }
  }

  private unwatch(watcher: fs.FSWatcher | undefined): void {
    if (watcher && this.open.delete(watcher)) watcher.close();
  }

  private stir(folder: Folder, name: string | null): void {
    const isDue = folder.stirred.size > 0;
    folder.stirred.add(name);
    if (isDue) return;
    const look = async () => {
      const names = [...folder.stirred];
      folder.stirred.clear();
      if (!folder.watcher || !this.open.has(folder.watcher)) return;
      await (names.includes(null) ? this.list(folder) : this.refresh(folder, names as string[]));
    };
    setTimeout(() => this.enqueue(look), GATHER_MS);
  }

  /** The watcher comes before the listing, so that nothing falls between them. */
  private async enter(folder: Folder): Promise<void> {
    folder.watcher = this.watch(folder.path, (name) => this.stir(folder, name));
    if (folder.watcher) await this.list(folder);
  }

  private async list(folder: Folder): Promise<void> {
    const names = await fs.promises.readdir(folder.path).catch((): string[] => []);
    if (this.isMarked(folder, names)) return;
    await this.refresh(folder, [...new Set([...names, ...folder.files.keys(), ...folder.folders.keys()])]);
  }

  private isMarked(folder: Folder, names: string[]): boolean {
    const isMarked = MARKERS.some((marker) => names.includes(marker)) && !this.scope.names(folder.path);
    if (isMarked) this.leave(folder, false);
    return isMarked;
  }

  private async refresh(folder: Folder, names: string[]): Promise<void> {
    if (this.closed || this.isMarked(folder, names)) return;
    const entries = await mapWithGlobs(this.globs, names, (name) => {
      const target = path.join(folder.path, name);
      return { name, target, asFile: this.scope.hasFile(target), asFolder: this.scope.hasFolder(target) };
    });
    const candidates = entries.filter(({ asFile, asFolder }) => asFile || asFolder);
    await Promise.all(
      candidates.map(async ({ name, target, asFile, asFolder }) => {
        const own = await fs.promises.lstat(target).catch(() => undefined);
        const link = own?.isSymbolicLink() ? await realOf(target) : undefined;
        const stat = link ? await statOf(target) : own;
        this.updateFile(folder, name, asFile && stat?.isFile() ? stat : undefined, link);
        await this.updateFolder(folder, name, asFolder && stat?.isDirectory() ? stat : undefined, link);
      }),
    );
  }

  private updateFile(folder: Folder, name: string, stat?: fs.Stats, link?: string): void {
    const known = folder.files.get(name);
    const stamp = stat && `${stat.ino} ${stat.size} ${stat.mtimeMs}`;
    if (stamp === known?.stamp) return;
    const onEvent = (changed: string | null) => {
      if (link && (changed === null || changed === path.basename(link))) this.stir(folder, name);
    };
    if (stamp) folder.files.set(name, { stamp, watcher: link ? this.watch(path.dirname(link), onEvent) : undefined });
    else folder.files.delete(name);
    this.unwatch(known?.watcher);
    this.report(folder, name);
  }

  private async updateFolder(parent: Folder, name: string, stat?: fs.Stats, link?: string): Promise<void> {
    const known = parent.folders.get(name);
    if (known?.stamp === (stat && folderStamp(stat))) return;
    if (known) this.leave(known, true);
    parent.folders.delete(name);
    if (!stat) return;
    const folder = this.folderAt(path.join(parent.path, name), link ?? path.join(parent.real, name), folderStamp(stat));
    folder.parent = parent;
    if (link && !this.scope.names(folder.path)) {
      if (leadsBack(link, parent) || this.linked.has(link)) return;
      this.linked.set(link, folder);
    }
    parent.folders.set(name, folder);
    await this.enter(folder);
  }

  private leave(folder: Folder, isGone: boolean): void {
    this.unwatch(folder.watcher);
    if (this.linked.get(folder.real) === folder) this.linked.delete(folder.real);
    for (const inner of folder.folders.values()) this.leave(inner, isGone);
    for (const [name, { watcher }] of folder.files) {
      this.unwatch(watcher);
      if (isGone) this.report(folder, name);
    }
    folder.folders.clear();
    folder.files.clear();
  }

  private report(folder: Folder, name: string): void {
    if (!this.isScanning && !this.closed) this.listener.onChange(path.relative(this.cwd, path.join(folder.path, name)));
  }
}
