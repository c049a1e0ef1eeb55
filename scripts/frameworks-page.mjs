// Fills the tables of docs/frameworks.md from those of the frameworks package.
import { code, fillPage, loadSource, table } from './generated-page.mjs';

/** @param {import('../packages/frameworks/src/framework.ts').Framework & { portFlag?: string }} framework */
function portOf({ type, ownSocket, portFlag, env = {}, command = '' }) {
  if (type === 'worker') return 'none';
  if (ownSocket) return 'source';
  if (portFlag) return code(portFlag);
  return command.includes('${PORT}')
    ? 'command'
    : code(Object.keys(env).find((name) => env[name] === '${PORT}') ?? 'PORT');
}

/** @param {import('../packages/frameworks/src/framework.ts').Framework & { portFlag?: string }} framework */
function row(framework) {
  const { id, title, marker, packages = [], command, healthPath } = framework;
  const commands = command
    ? command
        .split(' | ')
        .map((form) => code(form))
        .join(' or ')
    : 'its script';
  return [
    code(id),
    title,
    marker ?? code(...packages),
    commands,
    portOf(framework),
    healthPath ? code(healthPath) : '',
  ];
}

/** @param {string} file */
export async function frameworksPage(file) {
  /** @type {typeof import('../packages/scanner/src/ecosystems/all.ts')} */
  const { ecosystems, frameworks } = await loadSource('packages/scanner/src/ecosystems/all.ts');
  const ids = new Set(frameworks.map(({ id }) => id));
  const head = ['Id', 'Name', 'Marked by', 'Command', 'Port', 'Health'];
  const groups = ecosystems.map((each) => `## ${each.title}\n\n${table(head, each.frameworks.map(row))}`);
  return fillPage(file, { frameworks: [`There are ${ids.size} ids.`, ...groups].join('\n\n') });
}
