export type Variables = Record<string, string>;

/** Another service of the stack. */
export interface Peer {
  name: string;
  cmd?: string;
  /** Its preset. */
  use?: string;
  port?: number;
  /** Where a server of its kind listens when nobody moves it. */
  usualPort?: number;
  task: boolean;
  needs: string[];
  /** It runs, or as a task, has completed. */
  isUp: boolean;
  /** Why a set-up task was held back. */
  note?: string;
  /** When it last ran to its end, as a task. */
  ranAt?: number;
  /** It runs as a task, or is about to. */
  isUnderWay?: boolean;
}

export type Trouble =
  | { type: 'exit'; code?: number; signal?: string; wasHealthy: boolean }
  | { type: 'timeout'; lastCheck?: string; awaitsLine?: boolean }
  /** Its compile or download has not finished. With `wasCutShort`, the config's own time limit ended it. */
  | { type: 'build'; tool: string; wasCutShort?: boolean }
  | { type: 'wrong port'; actual: number }
  /** Its app has ended, and its watcher runs on. */
  | { type: 'crash' }
  /** It answered a request with a 5xx. */
  | { type: 'answer' }
  /** It runs, and has logged a line that shows that it cannot work. */
  | { type: 'complaint' };

/** All that is known of a failure, apart from what is on disk. */
export interface Scene {
  trouble: Trouble;
  name: string;
  cmd: string;
  cwd: string;
  /** The folder of the config, from which paths are shown. */
  root: string;
  env: Variables;
  port?: number;
  task?: boolean;
  /** It was started by `pd run -d`, so it has no entry in a config. */
  adHoc?: boolean;
  needs: string[];
  peers: Peer[];
  /** Its last lines, without colours. */
  output: string[];
}

/** Whole sentences. A cause that the failure's own words give already is left out. */
export interface Advice {
  cause?: string;
  fix: string;
}

type Advised = Advice | undefined | Promise<Advice | undefined>;

/** A failure that shows in a line of output. `advise` gives nothing when the disk says otherwise. */
export interface OutputRow {
  id: string;
  symptoms: RegExp[];
  /** The errors that follow such a line come of it, so it wins over them. */
  isRoot?: boolean;
  /** `subject` is the first group that the symptom captured. */
  advise(scene: Scene, subject: string): Advised;
}

/** A failure that shows in how the service ended or was checked. */
export interface TroubleRow {
  id: string;
  advise(scene: Scene): Advised;
}
