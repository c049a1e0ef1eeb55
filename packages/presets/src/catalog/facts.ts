/** The parts of a login. In a server's record, each is the name of the setting that holds it. */
export interface Login {
  user?: string;
  password?: string;
  database?: string;
}

type Language = 'node' | 'python' | 'go' | 'rust' | 'java' | 'ruby' | 'php' | 'dotnet' | 'elixir' | 'swift';

/** How a repository shows that it uses a server. A text is a list, with white space between its items. */
export interface Signs {
  /** Patterns for the last part of an image's name. */
  images: string;
  /** The programs that start it. */
  programs?: string;
  /** Matches the scheme of its URLs, as any driver spells it. */
  scheme?: RegExp;
  /** Matches the name of a setting that is about it. */
  key: RegExp;
  /** The variables that applications mostly read its address from, the likeliest first. */
  variables: string;
  /** Client libraries. A final `*` stands for any ending. */
  drivers: Partial<Record<Language, string>>;
  /** The options in its container's command mean the same as `args`. */
  keepsArguments?: boolean;
  /** It stands in for a hosted service, so it is wanted only where a compose file has it. */
  forHostedService?: boolean;
}

/** What is true of a server however it runs. */
export interface ServerFacts {
  id: string;
  title: string;
  /** Present for a database. An application uses only one of the `sql` ones. */
  kind?: 'sql' | 'documents';
  /** The server whose clients it serves, if it has none of its own. */
  speaks?: string;
  /** Its usual port, which is also the one inside its container. */
  port: number;
  /** Other programs use that port too, so the number alone says nothing. */
  sharesPort?: boolean;
  /** By scheme, the port of a URL that names none. */
  impliedPorts?: Readonly<Record<string, number>>;
  login?: Login;
  /** The settings that let clients in without a password, where it would otherwise have a default one. */
  withoutPassword?: Readonly<Record<string, string>>;
  /** It refuses to start with a shorter one. */
  shortestPassword?: number;
  signs: Signs;
}
