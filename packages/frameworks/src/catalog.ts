import { devServers } from './dev-servers.ts';
import type { Framework } from './framework.ts';
import { nodeServers } from './node-servers.ts';
import { dotnet, elixir, go, jvm, php, procfile, python, ruby, rust, sites, swift } from './other-languages.ts';

/** Every table of frameworks, under its heading in the docs. */
export const frameworkGroups: Record<string, readonly Framework[]> = {
  'JavaScript development servers': devServers,
  'JavaScript servers': nodeServers,
  Python: python,
  Ruby: ruby,
  PHP: php,
  Elixir: elixir,
  'Java and Kotlin': jvm,
  Go: go,
  Rust: rust,
  '.NET': dotnet,
  Swift: swift,
  Others: [...sites, ...procfile],
};
