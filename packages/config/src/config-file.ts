// Generated from schemas/portdaddyrc.schema.json by `npm run generate`.

/**
 * One service. It has cmd, use, image or remote.
 */
export type ServiceEntry = {
  /**
   * The shell command that runs it. Takes ${PORT}, ${PORT_name}, ${URL_name} and ${PUBLIC_URL_name}.
   */
  cmd?: string | null;
  /**
   * The folder it runs in, relative to this file.
   */
  cwd?: string | null;
  /**
   * Services that must be healthy, and tasks that must be completed, before it starts.
   */
  needs?: string[] | null;
  /**
   * Its own variables, which win over all others. Values take ${PORT}, ${PORT_name}, ${URL_name}, ${PUBLIC_URL_name}, ${VAR} and ${VAR:-default}; $$ is a dollar sign.
   */
  env?: {
    [k: string]: string | number | boolean | null;
  } | null;
  envFile?: EnvFiles;
  /**
   * A fixed port in place of an assigned one.
   */
  port?: number | null;
  /**
   * The port to use when it is free; otherwise one is assigned. A linked worktree always gets its own.
   */
  preferPort?: number | null;
  /**
   * Names of extra ports: ["monitor"] on nats gives PORT_nats_monitor. An image service may give each its port inside the container: {"admin": 9001}.
   */
  ports?:
    | string[]
    | {
        [k: string]: number | null;
      }
    | null;
  /**
   * Gets no port, unless its own fields mention ${PORT}.
   */
  noPort?: boolean | null;
  /**
   * Healthy when a GET of this path answers 200-399. Redirects are not followed.
   */
  healthPath?: string | null;
  /**
   * A path that is requested once when it has started. Nothing waits for the answer, but a 5xx is reported with the error from its log.
   */
  firstRequest?: string | null;
  /**
   * Healthy when this shell command exits 0.
   */
  health?: string | null;
  /**
   * Healthy once a line of its output matches this regular expression.
   */
  healthLog?: string | null;
  /**
   * Which check to use. Default: the one that healthPath, health or healthLog implies, else tcp; with no port, that it stays running.
   */
  healthMode?: 'http' | 'tcp' | 'command' | 'log' | 'none' | null;
  /**
   * Seconds it may take to become healthy. Default: 60; a task has no limit unless this is set.
   */
  healthTimeout?: number | null;
  /**
   * Runs it on a terminal, so that keys, prompts and debuggers work through pd attach. Its output is still logged.
   */
  tty?: boolean | null;
  /**
   * Run in place of the stop signal. With it, a cmd that exits 0 counts as a daemon, and health alone tells whether it lives.
   */
  shutdownCmd?: string | null;
  /**
   * The signal that asks it to stop. Default: SIGTERM.
   */
  stopSignal?: 'SIGTERM' | 'SIGINT' | 'SIGQUIT' | 'SIGHUP' | 'SIGUSR1' | 'SIGUSR2' | 'SIGWINCH' | 'SIGKILL' | null;
  /**
   * Seconds between asking it to stop and SIGKILL. Default: 10.
   */
  stopTimeout?: number | null;
  /**
   * When to start it again after it ends by itself. Default: on-failure. Gives up after 5 crashes in 60 seconds; a service that was never healthy is not retried.
   */
  restart?: 'on-failure' | 'always' | 'no' | null;
  /**
   * Runs to completion, like a migration, seed or build, and has no port.
   */
  task?: boolean | null;
  /**
   * For a task: globs under cwd. It is skipped while its command and these files are unchanged and its outputs exist.
   */
  inputs?: string | string[] | null;
  /**
   * For a task: globs under cwd for what it makes. It runs again when one matches nothing.
   */
  outputs?: string | string[] | null;
  /**
   * For a task, such as a seed: it runs once for each set of data of the presets that it needs.
   */
  once?: boolean | null;
  /**
   * With false, it starts only when it is named, tagged or needed.
   */
  autostart?: boolean | null;
  /**
   * pd up only arms it. The first request to its name under .localhost starts it and its needs. With false, even pd up --lazy starts it.
   */
  lazy?: boolean | null;
  idleTimeout?: IdleTimeout;
  directScripts?: DirectScripts;
  tools?: Tools;
  /**
   * Globs under cwd. A change to a matching file restarts it; a leading ! excludes.
   */
  watch?: string | string[] | null;
  /**
   * A built-in preset, such as postgres, redis or nats. Other fields override it.
   */
  use?: string | null;
  /**
   * The image to run as a container. With use: the one to run when the preset runs in a container.
   */
  image?: string | null;
  /**
   * For a database preset: SQL or script files and folders, relative to this file. They run once, on new data.
   */
  init?: string | string[] | null;
  /**
   * For postgres, mysql and mariadb: more databases to create.
   */
  databases?: string[] | null;
  /**
   * For postgres: extensions to create in each of its databases.
   */
  extensions?: string[] | null;
  /**
   * For minio: buckets to create.
   */
  buckets?: string[] | null;
  /**
   * For mongodb: run as a replica set of one member, with this name; true means rs0.
   */
  replicaSet?: boolean | string | null;
  /**
   * For postgres: also offer TLS, with a certificate that no authority has signed.
   */
  tls?: boolean | null;
  /**
   * For a preset: more arguments for its server. For an image service: the container's command. Takes the references that env does.
   */
  args?: (string | number)[] | null;
  /**
   * The platform of the image, such as linux/amd64.
   */
  platform?: string | null;
  /**
   * More host names by which the stack's containers reach it.
   */
  aliases?: string[] | null;
  /**
   * For an image service: the port inside the container that its own port leads to. Without it, the service has no port.
   */
  containerPort?: number | null;
  /**
   * For an image service: the program and first arguments, in place of the image's own.
   */
  entrypoint?: string[] | null;
  /**
   * For an image service: ./folder:/inside, name:/inside or /inside. The first two may end in :ro.
   */
  volumes?: string[] | null;
  /**
   * For an image service: healthy when this shell command exits 0 inside the container.
   */
  healthExec?: string | null;
  /**
   * The URL of an instance that runs elsewhere. It is health-checked and never started.
   */
  remote?: string | null;
  /**
   * Picks the colour family of its log prefix. Inferred if absent.
   */
  kind?: 'infra' | 'backend' | 'frontend' | null;
  /**
   * Groups that --tag selects.
   */
  tags?: string[] | null;
} | null;
/**
 * A dotenv file, or several, relative to this file. Later files win. A plain path is read literally; {path, from, optional} expands references.
 */
export type EnvFiles =
  | string
  | {
      /**
       * The file, relative to this config. References in it, such as ${PORT_api}, are expanded.
       */
      path: string;
      /**
       * An example from which pd up makes the file when it is missing.
       */
      from?: string | null;
      /**
       * More variables for the file when pd up makes it. A blank one is filled in as in an example.
       */
      defaults?: {
        [k: string]: string;
      } | null;
      /**
       * The program opens the file itself, so pd up makes it at its path, and has git ignore it there.
       */
      inPlace?: boolean | null;
      /**
       * The file may be missing.
       */
      optional?: boolean | null;
    }
  | (
      | string
      | {
          /**
           * The file, relative to this config. References in it, such as ${PORT_api}, are expanded.
           */
          path: string;
          /**
           * An example from which pd up makes the file when it is missing.
           */
          from?: string | null;
          /**
           * More variables for the file when pd up makes it. A blank one is filled in as in an example.
           */
          defaults?: {
            [k: string]: string;
          } | null;
          /**
           * The program opens the file itself, so pd up makes it at its path, and has git ignore it there.
           */
          inPlace?: boolean | null;
          /**
           * The file may be missing.
           */
          optional?: boolean | null;
        }
    )[]
  | null;
/**
 * A lazy service is stopped after this long without a request: seconds, or a duration such as 10m. At the top level, the default for every service.
 */
export type IdleTimeout = number | string | null;
/**
 * With false, npm run, pnpm run and yarn run always go through the package manager. At the top level, the default for every service.
 */
export type DirectScripts = boolean | null;
/**
 * The versions of tools to run with: a version, a semver range, or * for any. One that is not on PATH is fetched. conda:NAME is any package of conda-forge.
 */
export type Tools = {
  node?: string | number | null;
  pnpm?: string | number | null;
  yarn?: string | number | null;
  bun?: string | number | null;
  deno?: string | number | null;
  python?: string | number | null;
  uv?: string | number | null;
  poetry?: string | number | null;
  go?: string | number | null;
  rust?: string | number | null;
  java?: string | number | null;
  maven?: string | number | null;
  ruby?: string | number | null;
  php?: string | number | null;
  dotnet?: string | number | null;
  elixir?: string | number | null;
} | null;

/**
 * A Port Daddy stack, or an override of one. In an override, null removes an inherited value.
 */
export interface ConfigFile {
  /**
   * Where editors find this schema.
   */
  $schema?: string | null;
  /**
   * The first part of every identity (project:service). Default: the folder's name.
   */
  project?: string | null;
  /**
   * The services, by name.
   */
  services?: {
    [k: string]: ServiceEntry;
  };
  /**
   * The lowest and the highest port to assign. Default: [3100, 9999].
   *
   * @minItems 2
   * @maxItems 2
   */
  portRange?: [number, number] | null;
  /**
   * Variables for every service. Values take ${PORT_name}, ${URL_name}, ${PUBLIC_URL_name}, ${VAR} and ${VAR:-default}; $$ is a dollar sign.
   */
  env?: {
    [k: string]: string | number | boolean | null;
  } | null;
  envFile?: EnvFiles;
  tools?: Tools;
  /**
   * waves (default): each wave waits for the whole wave before it. eager: a service starts as soon as its own needs are healthy.
   */
  startup?: 'waves' | 'eager' | null;
  /**
   * Which addresses pd up and pd open lead with. ports (default): http://localhost:PORT. named: http://SERVICE.PROJECT.localhost:2876.
   */
  urls?: 'ports' | 'named' | null;
  idleTimeout?: IdleTimeout;
  directScripts?: DirectScripts;
}
