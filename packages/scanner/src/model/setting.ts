/** One value of an env file, a compose file or a framework's own configuration. */
export interface Setting {
  key: string;
  value: string;
  file: string;
  /** The environment variable that overrides it. Absent when nothing can. */
  variable?: string;
  /** The program's code may put a variable of another name before it. */
  fallback?: boolean;
  /** It is a number or the like that the program does without, so no text should be made up for it. */
  optional?: boolean;
  /** It comes from a real env file, so no part of it may reach the config. */
  secret?: boolean;
  /** Only its compile reads the variable, so the program itself finds the server in some other way. */
  forCompile?: boolean;
}
