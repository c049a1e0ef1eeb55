import type { Framework } from './framework.ts';

type Row = [
  id: string,
  title: string,
  packages: string,
  command: string,
  usualPort?: number,
  more?: Partial<Framework>,
];

/** Frameworks of one language, each with what they have in common. */
export function frameworkRows(shared: Partial<Framework>, table: Row[]): readonly Framework[] {
  return table.map(([id, title, packages, command, usualPort, more]) => {
    return {
      id,
      title,
      type: 'server',
      packages: packages.split(' ').filter(Boolean),
      command,
      usualPort,
      ...shared,
      ...more,
    };
  });
}
