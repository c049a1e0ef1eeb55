import type { Setting } from './setting.ts';

export interface Volume {
  /** A path of the repository when `isPath`, else a volume's name or a path of the machine. Absent when it has none. */
  source?: string;
  isPath: boolean;
  target: string;
  readOnly: boolean;
}

export interface ComposeService {
  name: string;
  file: string;
  /** The folder of the compose project that it belongs to. */
  dir: string;
  /** The names that other containers reach it by. */
  hosts: string[];
  image?: string;
  /** The image's name holds a value of a real env file. */
  secretImage?: boolean;
  platform?: string;
  context?: string;
  dockerfile?: string;
  volumes: Volume[];
  command?: string[];
  entrypoint?: string[];
  /** Its command or entry point holds a value of a real env file. */
  secretCommand?: boolean;
  /** Each with its condition. */
  dependsOn: Map<string, string>;
  environment: Map<string, Setting>;
  envFiles: string[];
  ports: { published?: number; target: number }[];
  /** A shell command. */
  healthcheck?: string;
  restart?: string;
  profiles: string[];
  /** It starts only when a profile asks for it. */
  optional: boolean;
  /** The keys that change how it runs, and that no config can hold. */
  unsupported: string[];
}
