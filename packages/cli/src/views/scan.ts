import path from 'node:path';
import type { ConfigUpdate, Scan, ScannedService } from '@port-daddy/scanner';
import { count } from '@port-daddy/system';
import { columns } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';
import { table, widest, wrapWords } from '../terminal/table.ts';

const NARROWEST_COLUMN = 24;

/** File names and manifests are a stranger's text, and must not steer the terminal. */
export const printable = (text: string) => text.replace(/\p{Cc}/gu, '?');

function hanging(text: string, indent: number): string[] {
  return wrapWords(printable(text), columns() - indent - 2).map(
    (line, index) => ' '.repeat(index ? indent + 2 : indent) + line,
  );
}

function place({ name, dir, use }: ScannedService): string {
  if (path.basename(dir).toLowerCase().replaceAll('.', '-') === name) return dir;
  return use || dir === '.' ? name : `${dir} (${name})`;
}

/** The services, and their needs among each other. */
function withoutTasks(all: ScannedService[]): ScannedService[] {
  const tasks = new Set(all.filter(({ task }) => task).map(({ name }) => name));
  return all
    .filter(({ task }) => !task)
    .map((service) => ({ ...service, needs: service.needs.filter((name) => !tasks.has(name)) }));
}

/** Where long names leave the needs no room, they go below their service. */
export function serviceTable(all: ScannedService[]): string[] {
  const services = withoutTasks(all);
  const rows = services.map((service) => [
    printable(place(service)),
    service.title,
    service.needs.length > 0 ? `needs: [${service.needs.join(', ')}]` : style.dim('standalone'),
  ]);
  const start =
    widest(
      table(
        rows.map(([where = '', title = '']) => [where, title, '']),
        Number.POSITIVE_INFINITY,
      ),
    ) + 2;
  const longestName = widest(rows.flatMap(([, , needs = '']) => needs.split(' ')));
  if (start + Math.max(longestName, NARROWEST_COLUMN) <= columns()) return table(rows);
  const heads = table(rows.map((row) => row.slice(0, 2)));
  return heads.length > rows.length
    ? table(rows)
    : heads.flatMap((head, index) => [
        head,
        ...(services[index]?.needs.length ? hanging(rows[index]?.[2] ?? '', 6) : []),
      ]);
}

/** What takes a fresh clone to the point where the services run. */
export function setUp({ services, tools }: Scan): string[] {
  const wanted = [tools, ...services.map((service) => service.tools ?? {})]
    .flatMap(Object.entries)
    .map((tool) => tool.join(' '));
  const made = services.flatMap(({ envFile = [] }) =>
    envFile.flatMap(({ path: file, from }) => (from ? `${file} from ${path.basename(from)}` : [])),
  );
  const rows = [
    ...(wanted.length > 0 ? [['tools', [...new Set(wanted)].join(', ')]] : []),
    ...(made.length > 0 ? [['env files', [...new Set(made)].join(', ')]] : []),
    ...services
      .filter(({ task }) => task)
      .map(({ name, image = '', cmd = image, framework, autostart }) => [
        name,
        (framework === 'pip'
          ? 'pip install, into a virtual environment'
          : (cmd.match(/npm install --no-save/)?.[0] ?? cmd)) + (autostart === false ? ' (not by default)' : ''),
      ]),
  ];
  return rows.length > 0 ? ['', style.bold('Set-up:'), ...table(rows.map((row) => row.map(printable)))] : [];
}

export function leftOut(scan: Scan): string[] {
  const lines = scan.leftOut.flatMap(({ file, what }) =>
    hanging(what.startsWith(file) ? what : `${what} (${file})`, 2),
  );
  return lines.length > 0 ? ['', style.yellow('Left out:'), ...lines] : [];
}

export function notes(services: ScannedService[]): string[] {
  const lines = services.flatMap(({ name, notes: own }) => own.flatMap((note) => hanging(`${name}: ${note}`, 2)));
  return lines.length > 0 ? ['', style.yellow('Notes:'), ...lines] : [];
}

export function evidence({ services, passedOver }: Scan): string[] {
  const found = services.flatMap((service) => [
    ...hanging(
      `${service.name}: ${service.cmd ?? (service.use ? `the preset ${service.use}` : `the image ${service.image}`)}`,
      2,
    ),
    ...service.evidence.flatMap(({ file, finding }) => hanging(`${finding} (${file})`, 6).map(style.dim)),
  ]);
  const passed = passedOver.flatMap(({ dir, reason }) => hanging(`${dir}: ${reason}`, 2));
  return [
    ...(found.length > 0 ? ['', style.bold('Evidence:'), ...found] : []),
    ...(passed.length > 0 ? ['', style.bold('Passed over:'), ...passed] : []),
  ];
}

/** What a second scan adds, and what it finds out of date. */
export function differences({ action, added, links, settings, missing }: ConfigUpdate): string[] {
  const additions = [
    ...added.map(({ name, dir, title, cmd }) => `+ ${name}: ${title}${!cmd ? '' : ` in ${dir}`}`),
    ...links.map(
      ({ service, needs, env }) =>
        `+ ${service} needs ${needs.join(', ')}${Object.keys(env).length > 0 ? `, through ${Object.keys(env).join(', ')}` : ''}`,
    ),
    ...settings.map(({ service, key, variable, value }) => {
      const owner = service ? `${service}: ` : '';
      return variable ? `~ ${owner}${variable} becomes ${value}` : `+ ${owner}"${key}"`;
    }),
  ];
  const lines = [
    ...(action === 'extend' ? additions.flatMap((line) => hanging(line, 2).map(style.green)) : []),
    ...missing.flatMap(({ name, dir }) =>
      hanging(`! ${name}: its folder ${dir} is gone. Remove the service, or correct "cwd".`, 2).map(style.yellow),
    ),
  ];
  return lines.length > 0 ? ['', ...lines] : [];
}

export function outcome({ action, added, settings, missing }: ConfigUpdate, file: string, written: boolean): string {
  if (action === 'none') return missing.length > 0 ? `Nothing to add to ${file}.` : `${file} is up to date.`;
  const services = withoutTasks(added);
  const tasks = added.length > services.length ? [count(added.length - services.length, 'set-up task')] : [];
  if (action === 'extend') {
    const what =
      [...(services.length > 0 ? [count(services.length, 'service')] : []), ...tasks].join(' and ') ||
      (settings.some(({ key }) => key === 'urls' || key === 'env') ? 'names' : 'set-up');
    return `${written ? 'Added' : 'Would add'} ${what} to ${file}`;
  }
  const dependencies = count(services.flatMap(({ needs }) => needs).length, 'dependency', 'dependencies');
  return `${written ? 'Wrote' : 'Would write'} ${file} (${[count(services.length, 'service'), dependencies, ...tasks].join(', ')})`;
}
