import { shellQuote } from '@port-daddy/system';
import { at, type Table, table, text, texts } from '../files/data.ts';
import { escapeDollars } from '../files/interpolate.ts';
import { dirname, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { type Entry, stopSignalOf } from './entry.ts';

/** `$select: os` offers a value for each system. A config is for all, so it takes that of Linux. */
function selected(value: unknown): unknown {
  const choices = table(value);
  return '$select' in choices ? selected(choices.linux ?? choices.$else ?? choices.macos) : value;
}

/** The processes of an `mprocs.yaml`. */
export function mprocsEntries(repo: Repository, file: string): Entry[] {
  const procs = table(selected((file.endsWith('.json') ? repo.json(file) : repo.yaml(file)[0])?.procs));
  const path = (value: unknown) => text(value).replace(/^<CONFIG_DIR>\/?/, '');
  return Object.entries(procs).flatMap(([name, written]): Entry[] => {
    const value = selected(written);
    const given: Table =
      typeof value === 'string' ? { shell: value } : Array.isArray(value) ? { cmd: value } : table(value);
    const proc = Object.fromEntries(Object.entries(given).map(([key, field]) => [key, selected(field)]));
    const cmd = text(proc.shell).trim() || texts(proc.cmd).map(shellQuote).join(' ');
    if (!cmd) return [];
    const set = Object.entries(table(proc.env)).filter(([, variable]) => selected(variable) !== null);
    const added = texts(proc.add_path).map((folder) => escapeDollars(path(folder)));
    return [
      {
        ...{ name, file, cmd, needs: texts(proc.deps) },
        cwd: path(proc.cwd).startsWith('/') ? path(proc.cwd) : join(dirname(file), path(proc.cwd) || '.'),
        env: {
          ...Object.fromEntries(set.map(([key, variable]) => [key, escapeDollars(text(selected(variable)))])),
          ...(added.length > 0 && { PATH: [...added, '${PATH}'].join(':') }),
        },
        extra: proc.autostart === false ? `${file} does not start it` : undefined,
        fields: {
          restart: proc.autorestart === true ? 'always' : undefined,
          stopSignal: stopSignalOf(proc.stop === 'hard-kill' ? 9 : proc.stop),
          shutdownCmd: text(at(proc.stop, 'cmd')) || undefined,
        },
      },
    ];
  });
}
