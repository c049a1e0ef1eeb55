import { Argument, type Command, Option } from 'commander';
import { define, inProject, jsonOption } from './options.ts';

const completion = () => import('../commands/completion.ts');
const loginService = () => import('../commands/login-service.ts');

function atLogin(command: Command, print: string): Command {
  return command
    .option('--print', `show ${print}, and change nothing`)
    .addOption(
      new Option('--init <system>', "the init system (default: this platform's)").choices(['systemd', 'launchd']),
    )
    .addOption(jsonOption());
}

export function defineSetupCommands(program: Command): void {
  inProject(
    define(program, 'doctor', 'Check this installation and project, with fixes', ['pd doctor', 'pd doctor --fix']),
  )
    .option('--fix', 'apply the fixes that lose nothing')
    .action(async (options) => (await import('../commands/doctor.ts')).doctor(options));

  define(program, 'tools', 'List, update or remove the tools that were fetched', [
    'pd tools',
    'pd tools update python',
    'pd tools prune --dry-run',
  ])
    .addArgument(new Argument('[action]', 'without it, list them').choices(['update', 'prune']))
    .argument('[tools...]', 'only these, by the names in the list')
    .option('--dry-run', 'show what prune would remove, and change nothing')
    .addOption(jsonOption())
    .action(async (action, names, options) => (await import('../commands/tools.ts')).tools(action, names, options));

  define(program, 'mcp', 'Serve coding agents over MCP, on stdio', [
    `pd mcp     in the agent's settings: {"command": "pd", "args": ["mcp"]}`,
  ]).action(async () => (await import('@port-daddy/mcp')).serve());

  define(program, 'completion', 'Print the tab completion for a shell', [
    "pd completion bash > ~/.pd.bash && echo 'source ~/.pd.bash' >> ~/.bashrc",
    "pd completion zsh > ~/.pd.zsh && echo 'source ~/.pd.zsh' >> ~/.zshrc",
    'mkdir -p ~/.config/fish/conf.d && pd completion fish > ~/.config/fish/conf.d/pd.fish',
  ])
    .addArgument(new Argument('<shell>', 'the shell').choices(['bash', 'zsh', 'fish']))
    .action(async (shell) => (await completion()).printScript(shell));

  // Scripts that users have saved call this, so its input and output may never change.
  program
    .command('__complete [words...]', { hidden: true })
    .action(async (words) => (await completion()).printCandidates(program, words));

  atLogin(
    define(program, 'install-service', 'Start the daemon at login', [
      'pd install-service',
      'pd install-service --print',
    ]),
    'the unit or agent',
  ).action(async (options) => (await loginService()).install(options));

  atLogin(
    define(program, 'uninstall-service', 'No longer start the daemon at login', ['pd uninstall-service']),
    'the commands that would do it',
  ).action(async (options) => (await loginService()).uninstall(options));
}
