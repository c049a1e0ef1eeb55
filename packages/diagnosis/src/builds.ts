import type { Member } from './crashes/watchers.ts';

export interface Build {
  tool: string;
  /** Only the output says so, which would look the same if a silent app had begun since. */
  isGuess: boolean;
}

/** A tool that downloads and compiles before the service's own program runs. */
interface Builder {
  name: string;
  /** Its process's name, by which most services are ruled out without reading a command line. */
  process: RegExp;
  command: RegExp;
  /** For a tool that starts the app as its child: the children that are its own helpers. */
  helper?: RegExp;
  /** For one whose app may be no child of it: whether its output says that it is still at work. */
  atWork?(output: readonly string[], command: string): boolean;
}

const endsWith = (line: RegExp) => (output: readonly string[]) => line.test(output.at(-1) ?? '');
const MAVEN = String.raw`classworlds\.launcher\.Launcher|MavenWrapperMain`;

/** Gradle runs the app under a daemon that may be older than the service, but names each task as it begins it. */
const GRADLE_RUNS = /> (Task )?[\w:-]*:(bootRun|run|quarkusDev)(\s|$)/;
const GRADLE_SAYS = /^(> |Starting a Gradle Daemon|Downloading https|\.{3,}|<[=-]+>)/;

function gradleAtWork(output: readonly string[], command: string): boolean {
  if (output.length === 0) return !/ (-q|--quiet)( |$)/.test(command);
  // An app's own lines push the name of its task out of sight, and then all of Gradle's too.
  return output.some((line) => GRADLE_SAYS.test(line)) && !output.some((line) => GRADLE_RUNS.test(line));
}

const BUILDERS: Builder[] = [
  {
    name: 'go',
    process: /^go$/,
    command: /(^|\/)go (-C \S+ )?(run|build|install|generate|tool|mod) /,
    helper: /\/pkg\/tool\/|^(\S*\/)?(git|gcc|cc|clang|pkg-config)( |$)/,
  },
  // It puts the app in its own place.
  { name: 'cargo', process: /^cargo$/, command: /(^|\/)cargo (\S+ ){0,3}?(run|r|build|b|install|fetch)( |$)/ },
  { name: 'swift', process: /^swift-(run|build)$/, command: /./ },
  {
    name: 'Maven',
    process: /^java$/,
    command: new RegExp(`(${MAVEN}) .*(spring-boot[\\w.:-]*:run|quarkus:dev|mn:run)( |$)`),
    helper: /^(\S*\/)?(javac|protoc\S*|git|npm|node|jspawnhelper)( |$)/,
    // Before version 3, Spring Boot could run inside Maven's own process.
    atWork: (output) => !output.some((line) => / (INFO|WARN|DEBUG|ERROR) +\d+ --- /.test(line)),
  },
  {
    name: 'Maven',
    process: /^java$/,
    command: new RegExp(MAVEN),
    atWork: endsWith(
      /^(\[INFO\] )?(Download(ing|ed) from|Progress \(|Scanning for projects|Compiling \d|Changes detected|Recompiling|Copying \d|--- (?!.*\(default-cli\)))/,
    ),
  },
  {
    name: 'Gradle',
    process: /^java$/,
    command: /(Gradle(Wrapper)?Main|-jar \S*gradle-[\w.-]+\.jar)( .*)?[ :](bootRun|run|quarkusDev)( |$)/,
    atWork: gradleAtWork,
  },
  {
    name: 'dotnet',
    process: /^dotnet$/,
    command: /(^|\/)dotnet (run|build|restore)( |$)|MSBuild\.dll (?!.*\/nodemode)/,
    helper: /MSBuild\.dll|VBCSCompiler|\bcsc(\.dll)? |\bfsc\.dll|rzc\.dll/,
  },
  {
    name: 'mix',
    process: /^beam/,
    command: /\/mix( |$)/,
    atWork: endsWith(/^(===?> |Compiling |\* (Getting|Updating) |Resolving Hex)/),
  },
  {
    name: 'uv',
    process: /^uv$/,
    command: /(^|\/)uv (\S+ ){0,4}?(run|sync)( |$)/,
    helper: /\/builds-v\d+\/|^(\S*\/)?git |get_interpreter_info/,
  },
];

/** Whether a process of this name could be a builder. */
export const mayBuild = (name: string) => BUILDERS.some(({ process }) => process.test(name));

/** The tool that is still downloading or compiling for a service, if any. */
export function builderAmong(
  members: readonly (Member & { name: string })[],
  output: readonly string[],
): Build | undefined {
  for (const { pid, name, command } of members) {
    const builder = BUILDERS.find((row) => row.process.test(name) && row.command.test(command));
    if (!builder) continue;
    const { helper, atWork } = builder;
    // A child that has ended, or has yet to become its own program, says nothing.
    const children = members.filter((child) => child.ppid === pid && child.command && child.command !== command);
    const hasApp = helper !== undefined && children.some((child) => !helper.test(child.command));
    if (!hasApp && (atWork?.(output, command) ?? true))
      return { tool: builder.name, isGuess: atWork !== undefined && !helper };
  }
  return undefined;
}

/** It stands still for as long as another build, such as that of a sibling in its workspace, goes on. */
export const waitsForAnotherBuild = endsWith(/Blocking waiting for file lock|Waiting for lock on the build directory/);
