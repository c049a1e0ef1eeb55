import type { Advice, OutputRow, Scene } from '../scene.ts';

/** Java 17 writes class files of version 61. */
const CLASS_FILE_OFFSET = 44;

function wants(title: string, tool: string, asked: string, version = asked): Advice {
  return {
    cause: `It needs ${title} ${asked}.`,
    fix: `Set "${tool}": "${version}" in "tools", and pd fetches it.`,
  };
}

/** The oldest release that a requirement such as `>=3.12,<4` or `^3.11` allows is the likeliest to have wheels. */
function python(requirement: string): Advice {
  const least = /(?:>=|==|~=|\^|~|^) ?(3\.\d+)/.exec(requirement)?.[1];
  const bound = /< ?3\.(\d+)/.exec(requirement)?.[1];
  return wants('Python', 'python', requirement, least ?? (bound ? `3.${Number(bound) - 1}` : '*'));
}

/** pip lists the releases that it passed over even when something else is wrong. */
function pythonOfIgnored({ output }: Scene, requested: string): Advice | undefined {
  const ignored = output.find((line) => line.includes('require a different python version')) ?? '';
  const entries = ignored.slice(ignored.indexOf('version: ') + 'version: '.length).split('; ');
  const requirement = entries.find((entry) => entry.startsWith(`${requested} Requires-Python `))?.split('Python ')[1];
  return requirement ? python(requirement) : undefined;
}

export const LANGUAGE_ROWS: OutputRow[] = [
  {
    id: 'wrong Python',
    symptoms: [
      /requires a different Python: \S+ not in '([^']+)'/,
      /incompatible with the project's Python requirement: `([^`]+)`/,
      /No interpreter found for Python (\S+(?:, \S+)*) in /,
    ],
    advise: (_, requirement) => python(requirement),
  },
  {
    id: 'wrong Python for Poetry',
    symptoms: [/Python version \S+ is not supported by the project \(([^)]+)\)/],
    // It goes on to look for another.
    advise: ({ output }, requirement) =>
      output.some((line) => /^Using python/.test(line)) ? undefined : python(requirement),
  },
  {
    id: 'wrong Python for a package',
    symptoms: [/No matching distribution found for [\w.[\],-]+(?:==|>=|~=)([\w.]+)/],
    advise: pythonOfIgnored,
  },
  {
    id: 'wrong Go',
    symptoms: [/requires go >= (1\.\d+(?:\.\d+)?)/, /^go: download go(1\.\d+(?:\.\d+)?)\S* for \S+:/],
    advise: (_, version) => wants('Go', 'go', `${version} or later`, `>=${version}`),
  },
  {
    id: 'wrong Rust',
    symptoms: [/requires rustc (1\.\d+)/],
    advise: (_, version) => wants('Rust', 'rust', `${version} or later`, `>=${version}`),
  },
  {
    id: 'wrong Java',
    symptoms: [/release version (\d+) not supported|invalid (?:target|source) release: (\d+)/],
    advise: (_, version) => wants('Java', 'java', version),
  },
  {
    id: 'newer class file',
    symptoms: [/more recent version of the Java Runtime \(class file version (\d+)/],
    advise: (_, version) => wants('Java', 'java', String(Number(version) - CLASS_FILE_OFFSET)),
  },
  {
    id: 'no Java',
    symptoms: [/JAVA_HOME (?:environment variable )?is not (?:defined correctly|set and no)/],
    advise: () => ({
      cause: 'It finds no JDK.',
      fix: 'Correct JAVA_HOME in your shell, or unset it and add "java": "*" to "tools".',
    }),
  },
];
