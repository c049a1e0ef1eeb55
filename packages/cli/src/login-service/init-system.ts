/** The daemon as an init system is to run it. */
export interface Job {
  command: string[];
  env: Record<string, string>;
}

export interface Step {
  command: string[];
  /** It fails when there is nothing for it to do. */
  optional?: boolean;
}

/** One init system's service for one home. */
export interface InitSystem {
  file: string;
  render(job: Job): string;
  /** Once the file is written. */
  load: Step[];
  /** While the file is still there. */
  unload: Step[];
  /** Once it has been removed. */
  forget: Step[];
  /** The command that shows why it does not run. */
  inspect: string;
}

/** Tells a file that may be replaced or removed from one that the user wrote. */
export const SIGNATURE = 'Written by pd install-service';
