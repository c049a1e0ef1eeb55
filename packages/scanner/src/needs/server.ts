import type { ComposeService } from '../model/container.ts';
import type { Infrastructure } from '../model/infrastructure.ts';
import type { Evidence, Program } from '../model/program.ts';

export interface Login {
  user?: string;
  password?: string;
  database?: string;
}

/** By where the repository gives them. */
export type Logins = Partial<Record<'example' | 'compose' | 'schema' | 'code', Login>>;

/** One instance of a preset. */
export interface Server {
  type: Infrastructure;
  dir: string;
  /** What the repository calls it. */
  label?: string;
  image?: string;
  containers: ComposeService[];
  /** The repository describes it, as opposed to merely having a client for it. */
  declared: boolean;
  /** It belongs to the stack even if nothing is found to need it. */
  wanted: boolean;
  evidence: Evidence[];
  logins: Logins;
  /** The database of each folder whose own settings name one. */
  databases: Map<string, string>;
  /** SQL files that people are meant to load by hand. */
  init?: string[];
  /** Its image does more than the preset can, so it runs as that image. */
  asImage?: boolean;
  /** Code connects to it with no password. */
  passwordless?: boolean;
  /** The `env` that it has in the config already, which its data was made with. */
  configured?: Record<string, string>;
  /** Where the repository expects it. */
  usualPort?: number;
  /** Where a program looks for it that no variable can steer. */
  fixed?: { port: number; file?: string; for: Program };
  /** Why it starts only when it is asked for or needed. */
  extra?: string;
}
