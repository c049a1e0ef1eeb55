import type { Dirent } from 'node:fs';

/** A pattern for `FileNames.matching`, from space-separated alternatives. None of them may match a slash. */
export function namePattern(alternatives: string): RegExp {
  return new RegExp(`/(?:${alternatives.trim().split(/\s+/).join('|')})(?=/)`, 'g');
}

/**
 * The names of a folder's files, as one text with slashes between them. Most are never asked for, and a string for each
 * would keep the garbage collector busy for as long as the walk itself takes.
 */
export class FileNames {
  private readonly joined: string;

  constructor(entries: readonly Dirent[]) {
    const names = [''];
    for (const entry of entries) if (!entry.isDirectory()) names.push(entry.name);
    names.push('');
    this.joined = names.join('/');
  }

  has(name: string): boolean {
    return this.joined.includes(`/${name}/`);
  }

  matching(pattern: RegExp): string[] {
    return this.joined.match(pattern)?.map((match) => match.slice(1)) ?? [];
  }

  all(): string[] {
    return this.joined.split('/').slice(1, -1);
  }
}
