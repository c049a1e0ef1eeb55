/** One process of a service. */
export interface Member {
  pid: number;
  ppid: number;
  /** Its arguments, joined by spaces. */
  command: string;
}

export interface Watcher {
  pid: number;
  name: string;
  /** It runs the app inside its own process, so the process table cannot tell whether that lives. */
  isHost: boolean;
  /** It leaves a dead app as a zombie until the next change. */
  reapsLate?: true;
  /** The processes of its app. */
  apps: number[];
}

interface Row {
  name: string;
  /** Matches a command line from which the interpreter and the program's folder have been cut. */
  command: RegExp;
  isHost?: true;
  reapsLate?: true;
}

const NODE_FLAG = String.raw`(?:(?:-r|--require|--import|--loader|--env-file|--conditions|-C) \S+|-\S+)`;

const WATCHERS: Row[] = [
  { name: 'nodemon', command: /^nodemon(\.js)?( |$)/ },
  { name: 'tsx watch', command: /^tsx watch / },
  { name: 'node --watch', command: new RegExp(`^node (?:${NODE_FLAG} ){0,12}--watch(?:-path)?[ =](?!.*--test)`) },
  { name: 'nest --watch', command: /^nest(\.js)? start\b.* (--watch|-w)( |$)/ },
  { name: 'ts-node-dev', command: /^(ts-node-dev|tsnd) / },
  { name: 'node-dev', command: /^node-dev / },
  { name: 'tsc-watch', command: /^tsc-watch(\.js)? .*--onSuccess/ },
  { name: 'tsup', command: /^tsup (?=.*--watch).*--onSuccess/ },
  { name: 'uvicorn --reload', command: /^uvicorn .*--reload( |$)/, reapsLate: true },
  { name: 'fastapi dev', command: /^fastapi dev( |$)/, reapsLate: true },
  { name: 'watchfiles', command: /^watchfiles / },
  { name: 'watchmedo', command: /^watchmedo auto-restart / },
  { name: 'air', command: /^air( |$)/ },
  { name: 'cargo watch', command: /^cargo-watch / },
  { name: 'watchexec', command: /^watchexec .*(-r|--restart)\b/ },
  { name: 'bun --watch', command: /^bun(\.exe)? (\S+ ){0,6}--(watch|hot)( |$)/, isHost: true },
  { name: 'deno --watch', command: /^deno .*--watch/, isHost: true },
  { name: "Django's reloader", command: /^(manage\.py|django|django-admin) runserver/, isHost: true },
  { name: "Flask's reloader", command: /^flask .*\brun\b/, isHost: true },
];

/** What a watcher keeps beside its app. */
const HELPER = /esbuild --service|multiprocessing\.resource_tracker|type-?checker/i;
const INTERPRETER = /^(?:node|python[\d.]*|bun) (?:-m |(?:-\S+ ){0,8}(?=[^-]))/i;
/** Up to the last slash before the program, also through a folder with spaces in its name. */
const FOLDER = /^(?:\/(?:(?! [-/.]).)*?\/(?:node_modules|bin|MacOS)(?=\/))?\S*\//;
/** pnpm and Yarn run a program by its file in the package, whose name says nothing. */
const ENTRY_FILE = /(?<=\/(?:tsx|tsup|ts-node-dev))\/(?:dist|lib)\/[\w-]+\.[cm]?js/;
const LONGEST_COMMAND = 1000;

function rowFor(command: string): Row | undefined {
  const program = command.slice(0, LONGEST_COMMAND).replace(ENTRY_FILE, '').replace(FOLDER, '');
  const script = program.replace(INTERPRETER, '').replace(FOLDER, '');
  return WATCHERS.find((row) => row.command.test(program) || row.command.test(script));
}

export function watchersAmong(members: readonly Member[], reloader?: number): Watcher[] {
  return members.flatMap(({ pid, command }) => {
    const row = rowFor(pid === reloader ? 'uvicorn --reload' : command);
    if (!row) return [];
    const children = members.filter((child) => child.ppid === pid && !HELPER.test(child.command));
    return {
      pid,
      name: row.name,
      isHost: row.isHost ?? false,
      reapsLate: row.reapsLate,
      apps: children.map((child) => child.pid),
    };
  });
}
