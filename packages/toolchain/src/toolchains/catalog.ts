import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot } from '@port-daddy/system';
import { libpq, mysqlDevel } from './kinds/client-libraries.ts';
import { gcc, go, rust } from './kinds/compiled.ts';
import { gradle, java, maven } from './kinds/jvm.ts';
import { anyPackage, dotnet, elixir, php, ruby } from './kinds/others.ts';
import { poetry, python, uv } from './kinds/python.ts';
import type { Toolchain } from './toolchain.ts';

/** By key of `tools`, in the order of PATH. */
export const TOOLCHAINS: ReadonlyMap<string, Toolchain> = new Map(
  Object.entries({
    ...{ python, uv, poetry, go, rust, java, maven, ruby, php, dotnet, elixir },
    'conda:gradle': gradle,
    'conda:gcc': gcc,
    'conda:libpq': libpq,
    'conda:mysql-devel': mysqlDevel,
  }),
);

const CONDA_KEY = /^conda:([a-z0-9_][a-z0-9_.-]*)$/;
const MANAGERS_FILES = ['.tool-versions', 'mise.toml', '.mise.toml'];

export function toolchainOf(key: string): Toolchain | undefined {
  const name = CONDA_KEY.exec(key)?.[1];
  return TOOLCHAINS.get(key) ?? (name ? anyPackage(name) : undefined);
}

/** The nearest folder whose files bear on these tools. Services that share it get the same ones. */
export function pinFolder(keys: readonly string[], cwd: string): string | undefined {
  const files = keys.flatMap((key) => {
    const kind = toolchainOf(key);
    return kind ? [...(kind.pinFiles ?? []), ...MANAGERS_FILES] : [];
  });
  if (files.length === 0) return undefined;
  return foldersUpToGitRoot(cwd).find((dir) => files.some((file) => fs.existsSync(path.join(dir, file))));
}
