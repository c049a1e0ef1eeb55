import { EXAMINED_LINES, isError, shortened } from '../output.ts';

/** A watcher starts its app anew, so that what came before is over. */
export const RESTART =
  /\[nodemon\] (re)?starting|\[tsx\] .*(Restarting|Rerunning)|(^|\] )Restarting '|\[INFO\] [\d:]+ Restarting|File change detected|Starting compilation in watch mode|[dD]etected (file )?changes? in | changed, reloading\.$|\* Restarting with |\[Running[ :]|^(building|running)\.\.\.$|Watcher .*Restarting!|Started server process|Starting development server at|watch .{0,4}(Started|Restart)/;
/** It says that its app has ended well, as a generator does each time. */
const FINISH =
  /\[nodemon\] clean exit|Completed running '|Exit status: 0\]|Command was successful|Process finished\. Restarting/;

/** It says that its app is dead. */
const VERDICTS: [watcher: string, line: RegExp][] = [
  ['nodemon', /\[nodemon\] app crashed/],
  ['node --watch', /(^|\] |: )Failed running '/],
  ['deno --watch', /Watcher Process failed/],
  ['uvicorn --reload', /^Process SpawnProcess-\d+:$|Error loading ASGI app|Application startup failed\. Exiting/],
  ["Django's reloader", /^Exception in thread django-main-thread/],
  ["Flask's reloader", /flask\/cli\.py", line \d+, in (locate_app|load_app)$/],
  ['cargo watch', /\[Finished running\. Exit status: [1-9]/],
  ['watchexec', /\[Command exited with [1-9]/],
  ['air', /^(\[[\d:]+\] )?(failed to build, error|Process Exit with Code: [1-9])/],
  ['dotnet watch', /watch .{0,60}(Exited with error code|Waiting for a file to change before restarting)/],
  ['the compiler', /Found [1-9]\d* errors?\. Watching for file changes/],
];

/** A runtime says that a process has died, though not which. */
const DEATH = /(^|\] |: )(Node\.js|Bun) v\d+\.\d+\.\d+( \(.*\))?$|^exit status [1-9]|^goroutine \d+ \[running\]/;
const BUN_SOURCE = /^ *\d+ \| (.*)/;
const BUN_DUMP = /^ *\d+ \| |^\s|^(error|\w*Error): |^Bun v/;

/** What a service's output says about its app, since its watcher last started that. */
export class OutputSigns {
  private kept: string[] = [];
  private said: { verdict?: string; death?: boolean; error?: boolean; finish?: boolean } = {};

  /** The pid that uvicorn gives for its reloader, whose command line may be just `python main.py`. */
  reloader?: number;

  get lines(): readonly string[] {
    return this.kept;
  }

  /** The watcher that has declared it dead. */
  get verdict(): string | undefined {
    return this.said.verdict;
  }

  get showsDeath(): boolean {
    return this.said.death === true;
  }

  get showsError(): boolean {
    return this.said.error === true;
  }

  get showsFinish(): boolean {
    return this.said.finish === true;
  }

  /** Nothing has followed the verdict or the death. */
  get endsWith(): 'verdict' | 'death' | undefined {
    const last = this.kept.at(-1) ?? '';
    if (VERDICTS.some(([, line]) => line.test(last))) return 'verdict';
    return DEATH.test(last) ? 'death' : undefined;
  }

  /**
   * Bun prints an uncaught error just as a logged one. It is surely `uncaught` when an import failed, or when it arose
   * in a statement at the top of a module that does nothing to catch it.
   */
  get bunError(): 'uncaught' | 'printed' | undefined {
    const dump = this.kept.slice(this.kept.findLastIndex((line) => !BUN_DUMP.test(line)) + 1);
    const at = dump.findLastIndex((line) => /^(error|\w*Error): /.test(line));
    if (at < 0) return undefined;
    if (/^(error: Cannot find (module|package)|SyntaxError: Export named)/.test(dump[at] ?? '')) return 'uncaught';
    const source = BUN_SOURCE.exec(dump[at - 2] ?? '')?.[1];
    if (source === undefined) return 'printed';
    const isTopLevel = /^\s+at \//.test(dump[at + 1] ?? '');
    const mayCatch = dump.slice(Math.max(0, at - 8), at - 1).some((line) => /\b(try|catch)\b/.test(line));
    const isOnlyMade = /new \w*Error/.test(source) && !/\bthrow\b/.test(source);
    return isTopLevel && !mayCatch && !isOnlyMade ? 'uncaught' : 'printed';
  }

  /** Takes new lines, and returns whether any of them speaks of trouble or of a new start. */
  read(lines: readonly string[]): boolean {
    let matters = false;
    for (const line of shortened(lines)) {
      const reloader = /Started reloader process \[(\d+)\]/.exec(line)?.[1];
      if (reloader) this.reloader = Number(reloader);
      // After a build that failed, air runs whatever binary is there, and the compiler's error still stands.
      const followsFailedBuild = line === 'running...' && this.kept.at(-1)?.includes('failed to build');
      if (RESTART.test(line) && !followsFailedBuild) {
        this.forget();
        matters = true;
        continue;
      }
      const verdict = VERDICTS.find(([, pattern]) => pattern.test(line))?.[0];
      const [death, error, finish] = [DEATH.test(line), isError(line), FINISH.test(line)];
      if (verdict) this.said.verdict = verdict;
      if (death) this.said.death = true;
      if (error) this.said.error = true;
      if (finish) this.said = { finish };
      matters ||= verdict !== undefined || death || error || finish;
      this.kept.push(line);
    }
    this.kept = this.kept.slice(-EXAMINED_LINES);
    return matters;
  }

  /** For a new start that the watcher did not announce. */
  forget(): void {
    this.kept = [];
    this.said = {};
  }
}
