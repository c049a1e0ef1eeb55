import type { Kind } from '@port-daddy/config';
import type { Chore, EnvFile, Evidence, Fields, Tools } from './program.ts';

export interface ScannedService extends Fields {
  name: string;
  dir: string;
  /** The id of its framework or preset. */
  framework: string;
  title: string;
  kind: Kind;
  /** Absent for a preset and for an image. */
  cmd?: string;
  cwd?: string;
  needs: string[];
  env: Record<string, string>;
  port?: number;
  preferPort?: number;
  noPort?: boolean;
  task?: boolean;
  /** What a task is for. */
  chore?: Chore;
  inputs?: string[];
  outputs?: string[];
  once?: boolean;
  autostart?: false;
  envFile?: EnvFile[];
  /** Those that differ from the repository's. */
  tools?: Tools;
  healthPath?: string;
  firstRequest?: string;
  healthTimeout?: number;
  notes: string[];
  evidence: Evidence[];
}

export interface Scan {
  root: string;
  project: string;
  tools: Tools;
  /** What the repository runs or prepares, and the config does not. */
  leftOut: { file: string; what: string }[];
  services: ScannedService[];
  passedOver: { dir: string; reason: string }[];
  warnings: { file: string; message: string }[];
}
