import fs from 'node:fs';
import path from 'node:path';
import { decodeText, MAX_FILE_BYTES } from '@port-daddy/config';
import { compareText, errorCode, errorMessage } from '@port-daddy/system';
import { list, oneOf, type Table, table } from './data.ts';
import { formats } from './formats.ts';
import { isIgnored } from './ignore-rules.ts';
import { basename, dirname, join, upward } from './paths.ts';
import { type Tree, walk } from './walk.ts';

const NOT_PLAIN_UTF8 = /[\0\ufeff\ufffd]/;

/** Patterns of file names, none of which may match a slash. */
export interface Sought {
  /** Each makes its folder a package of its own. */
  manifests: readonly string[];
  /** These are listed too, but do not. */
  clues: readonly string[];
}

/** The scanner's only way to the disk. It reads nothing outside the scanned folder, and turns faults into warnings. */
export class Repository {
  readonly warnings = new Map<string, string>();
  readonly passedOver = new Map<string, string>();
  readonly leftOut: { file: string; what: string }[] = [];
  private readonly tree: Tree;
  private readonly prefix: string;
  private readonly manifestDirs: Set<string>;
  private readonly texts = new Map<string, string>();
  private readonly utf16 = new Set<string>();
  private readonly values = new Map<string, unknown>();

  constructor(
    readonly root: string,
    { manifests, clues }: Sought,
  ) {
    this.tree = walk(root, [...manifests, ...clues]);
    this.prefix = root.endsWith('/') ? root : `${root}/`;
    this.manifestDirs = new Set(this.manifests(oneOf(manifests.join(' '))).map(dirname));
    for (const { dir, reason } of this.tree.skipped) this.passOver(dir, reason);
    for (const { file, message } of this.tree.unreadable) this.warnings.set(file, message);
  }

  /** Records why a folder holds no service. Returns no programs, for the caller to hand on. */
  passOver(dir: string, reason: string): never[] {
    if (!this.passedOver.has(dir)) this.passedOver.set(dir, reason);
    return [];
  }

  /** Records something that the repository runs or prepares, and that the config will lack. */
  leaveOut(file: string, what: string): void {
    if (!this.leftOut.some((known) => known.what === what)) this.leftOut.push({ file, what });
  }

  manifests(name: RegExp): string[] {
    return this.tree.manifests.filter((file) => name.test(basename(file)));
  }

  hasManifest(dir: string): boolean {
    return this.manifestDirs.has(dir);
  }

  /** The folders whose paths match. */
  folders(pattern: RegExp): string[] {
    return [...this.tree.folders.keys()].filter((dir) => pattern.test(dir)).sort(compareText);
  }

  hasFolder(dir: string): boolean {
    return this.tree.folders.has(dir);
  }

  foldersIn(dir: string): string[] {
    return (this.tree.folders.get(dir)?.folders ?? [])
      .map((name) => (dir === '.' ? name : `${dir}/${name}`))
      .sort(compareText);
  }

  /** Includes files that git ignores. */
  entriesIn(dir: string, name: RegExp): string[] {
    const names =
      this.tree.folders
        .get(dir)
        ?.files.all()
        .filter((file) => name.test(file)) ?? [];
    return names.sort().map((file) => (dir === '.' ? file : `${dir}/${file}`));
  }

  filesIn(dir: string, name: RegExp): string[] {
    return this.entriesIn(dir, name).filter((file) => !this.isIgnored(file));
  }

  private isIgnored(file: string): boolean {
    const rules = this.tree.folders.get(dirname(file))?.rules ?? [];
    return rules.length > 0 && isIgnored(this.prefix + file, rules);
  }

  /** Whether git would ignore a path, which need not exist. That of a folder ends in a slash. */
  wouldIgnore(target: string): boolean {
    const holder = upward(dirname(target)).find((dir) => this.hasFolder(dir));
    return isIgnored(this.prefix + target, this.tree.folders.get(holder ?? '.')?.rules ?? []);
  }

  /** Whether a fresh clone has a path, also in a folder that is not entered. */
  isCloned(target: string): boolean {
    return !target.startsWith('../') && !this.wouldIgnore(target) && fs.existsSync(this.prefix + target);
  }

  has(file: string): boolean {
    return this.isListed(file) && !this.isIgnored(file);
  }

  /** The first of these files that a folder has. */
  first(dir: string, ...names: string[]): string | undefined {
    for (const name of names) {
      const file = join(dir, name);
      if (this.has(file)) return file;
    }
    return undefined;
  }

  /** The first of these files in a folder or above it. */
  nearest(dir: string, ...names: string[]): string | undefined {
    for (const folder of upward(dir)) {
      const file = this.first(folder, ...names);
      if (file) return file;
    }
    return undefined;
  }

  /** A file's text with `\n` line ends. One that git ignores differs by machine, and so counts as empty. */
  text(file: string | undefined, { evenIfIgnored = false } = {}): string {
    if (file === undefined) return '';
    let content = this.texts.get(file);
    if (content === undefined) {
      if (!this.isListed(file) || (!evenIfIgnored && this.isIgnored(file))) return '';
      content = this.read(file).replace(/\r\n?/g, '\n');
      this.texts.set(file, content);
    }
    return content;
  }

  /** The text of a file that adds little, so that its size or state is worth no warning. */
  textIfReadable(file: string | undefined): string {
    const content = this.text(file);
    if (file) this.warnings.delete(file);
    return content;
  }

  isUtf16(file: string): boolean {
    return this.text(file) !== '' && this.utf16.has(file);
  }

  json(file: string | undefined): Table {
    return table(this.parse(file, 'JSON'));
  }

  toml(file: string | undefined): Table {
    return table(this.parse(file, 'TOML'));
  }

  xml(file: string | undefined): Table {
    return table(this.parse(file, 'XML'));
  }

  /** One value for each document of the file. */
  yaml(file: string | undefined): Table[] {
    return list(this.parse(file, 'YAML')).map(table);
  }

  private isListed(file: string): boolean {
    return this.tree.folders.get(dirname(file))?.files.has(basename(file)) ?? false;
  }

  private parse(file: string | undefined, format: keyof typeof formats): unknown {
    if (file === undefined) return undefined;
    if (!this.values.has(file)) {
      const source = this.text(file);
      try {
        this.values.set(file, source.trim() ? formats[format](source) : undefined);
      } catch (error) {
        const cause = errorMessage(error).split('\n')[0]?.replace(/[.:]$/, '');
        this.values.set(file, undefined);
        this.warnings.set(file, `Skipped, because it is not valid ${format} (${cause}).`);
      }
    }
    return this.values.get(file);
  }

  private read(file: string): string {
    const skip = (cause: string) => {
      this.warnings.set(file, `Skipped, because ${cause}.`);
      return '';
    };
    const absolute = this.prefix + file;
    let bytes: Buffer;
    try {
      let stat = fs.lstatSync(absolute);
      if (stat.isSymbolicLink()) {
        const target = path.relative(this.root, fs.realpathSync(absolute));
        if (target.startsWith('../')) return skip('it links to a file outside the scanned folder');
        if (/^\.env(\.local)?$/.test(basename(target))) return '';
        stat = fs.statSync(absolute);
      }
      if (!stat.isFile()) return skip('it is not a regular file');
      if (stat.size > MAX_FILE_BYTES) return skip('it is larger than the limit of 5 MB');
      if (stat.size === 0) return '';
      // Node reads UTF-8 in one native call. Only what is plainly something else goes on to be decoded.
      const plain = fs.readFileSync(absolute, 'utf8');
      if (!NOT_PLAIN_UTF8.test(plain)) return plain;
      bytes = fs.readFileSync(absolute);
      if (bytes[0] === 0xff || bytes[0] === 0xfe) this.utf16.add(file);
    } catch (error) {
      return skip(`it cannot be read (${errorCode(error)})`);
    }
    try {
      return decodeText(bytes, file).text;
    } catch {
      // What the scanner looks for is ASCII, which every legacy code page shares.
      return bytes.toString('latin1');
    }
  }
}
