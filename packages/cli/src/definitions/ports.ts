import { Argument, type Command, Option } from 'commander';
import { collect, define, jsonOption, wholeNumber } from './options.ts';
import { duration, jsonValue, portNumber, splitAtDashes, variableName } from './values.ts';

const claims = () => import('../commands/ports/claims.ts');
const inspect = () => import('../commands/ports/inspect.ts');

function searching(command: Command): Command {
  return command
    .option('-r, --range <low-high>', "where to search (default: the config's portRange, else 3100-9999)")
    .option('-n, --count <count>', 'this many ports, or none', wholeNumber)
    .option('--contiguous', 'make them one block')
    .option('--udp', 'for UDP')
    .option('--host <address>', 'free on this address of the machine (default: on all)')
    .addOption(jsonOption());
}

const tagFilter = () => new Option('-t, --tag <tag>', 'only claims with this tag');
const quietOption = () => new Option('-q, --quiet', 'print only the ports').conflicts('json');

function defineClaimCommands(program: Command): void {
  searching(
    define(program, 'claim <id>', 'Get the port of an identity (project:stack:context)', [
      'PORT=$(pd claim shop:api --quiet)',
      'pd claim shop:e2e --count 3 --ttl 10m --pid $$',
      'pd claim shop:web --write-env .env.local',
    ]),
  )
    .addOption(quietOption())
    .option('-p, --port <port>', 'prefer this port', portNumber)
    .option('--ttl <span>', 'release it after this long, unless it is claimed again', duration)
    .option('--pid <pid>', 'release it when this process dies', wholeNumber)
    .option('--hold', 'keep it bound until it is claimed without --hold, or pd run or pd up needs it')
    .option('-t, --tag <tag>', 'label it; repeatable', collect)
    .option('--agent <id>', 'release it when this agent falls silent (default: $PORTDADDY_AGENT)')
    .option('--metadata <json>', 'store this object with it', jsonValue)
    .option('--write-env <file>', 'merge it into a dotenv file')
    .option('--write-json <file>', 'merge it into a JSON file')
    .option('--env-name <name>', 'its key in those files', variableName, 'PORT')
    .action(async (id, options) => (await claims()).claim(id, options));

  define(program, 'release [id|pattern|port]', 'Give claims back', [
    'pd release shop:api',
    "pd release 'shop:*'",
    'pd release --tag ci',
  ])
    .addOption(tagFilter())
    .option('-p, --port <port>', 'only the claim of this port', portNumber)
    .addOption(jsonOption())
    .action(async (what, options) => (await claims()).release(what, options));

  define(program, 'list [id|pattern|port]', 'List claimed ports, or their history', [
    'pd list',
    "pd list 'shop:*'",
    'pd list --history 4310',
  ])
    .addOption(tagFilter().conflicts('history'))
    .option('--history', 'who used which port, and when')
    .option('--limit <count>', 'with --history: how many past claims (default: 100)', wholeNumber)
    .addOption(jsonOption())
    .action(async (what, options) => (await claims()).list(what, options));

  define(program, 'find <id|pattern|port>', 'Look a claim up; exit 1 if there is none', [
    'pd find shop:api --quiet',
    'pd find 4310',
  ])
    .addOption(tagFilter())
    .addOption(quietOption())
    .addOption(jsonOption())
    .action(async (what, options) => (await claims()).find(what, options));
}

function defineRunCommand(program: Command): void {
  const append = (value: string, earlier: string[] | true = []) => [...(earlier === true ? [] : earlier), value];
  define(program, 'run [name] [command...]', 'Run a server on a port of its own', [
    'pd run -- npm run dev',
    'pd run docs -d --idle-timeout 30m -- python3 -m http.server {port}',
    "pd run web -e 'API=http://localhost:${PORT_api}' -- vite",
  ])
    .usage('[name] [options] -- <command...>')
    .option('-d, --detach', 'supervise it like a service of the stack, and return once it listens')
    .option('-e, --env <name=value>', 'set a variable, with {port} and ${PORT_other} filled in; repeatable', append)
    .option('--env-name <name>', 'put the port in this variable as well as in PORT', variableName)
    .option('-p, --port <port>', 'exactly this port', portNumber)
    .option('--no-flag', "do not add a known framework's port flag")
    .option('-t, --tag <tag>', 'label it; repeatable', collect)
    .option('-w, --watch [glob]', 'with -d: restart it when a file changes; repeatable', append)
    .option('--idle-timeout <span>', 'with -d: stop it after this long without connections or output', duration)
    .option('--health-path <path>', 'with -d: it is up once this path answers')
    .addOption(new Option('-q, --quiet', 'say nothing, or with -d only the port').conflicts('json'))
    .addOption(jsonOption())
    .action(async (_name, _command, options, { args }) =>
      (await import('../commands/ports/run.ts')).run(...splitAtDashes(args), options),
    );
}

export function definePortCommands(program: Command): void {
  defineRunCommand(program);
  defineClaimCommands(program);

  searching(
    define(program, 'free', 'Find a free port without claiming it, or check one', [
      'pd free --count 2',
      'pd free --check 4310',
      'pd free --socket',
    ]),
  )
    .addOption(
      new Option('--check <port>', 'exit 0 only if it is neither claimed nor bound')
        .argParser(portNumber)
        .conflicts(['range', 'count', 'contiguous', 'socket']),
    )
    .addOption(
      new Option('--socket', 'an unused path for a Unix socket').conflicts(['range', 'contiguous', 'udp', 'host']),
    )
    .action(async (options) => (await inspect()).free(options));

  define(program, 'wait <port|id|url...>', 'Wait until a port, a service or a URL is up', [
    'pd wait shop:api && npm test',
    'pd wait 5432 http://localhost:4310/health --timeout 2m',
  ])
    .option('--timeout <span>', 'give up after this long; 0 means never (default: 60s)', duration)
    .addOption(jsonOption())
    .action(async (targets, options) => (await inspect()).wait(targets, options));

  define(program, 'who', 'Show the process, folder and claim of a port', ['pd who 3000'])
    .argument('<port>', 'a TCP port of this machine', portNumber)
    .addOption(jsonOption())
    .action(async (port, options) => (await inspect()).who(port, options));

  define(program, 'kill', 'End the process that listens on a port, after asking', [
    'pd kill 3000',
    'pd kill 3000 --yes --force',
  ])
    .argument('<port>', 'a TCP port of this machine', portNumber)
    .option('-y, --yes', 'do not ask')
    .option('--force', 'SIGKILL at once, in place of SIGTERM first')
    .addOption(jsonOption())
    .action(async (port, options) => (await import('../commands/ports/kill.ts')).kill(port, options));

  define(program, 'audit [dir]', 'Find hard-coded ports in a repository, or a folder of them', [
    'pd audit',
    'pd audit ~/code --collisions',
  ])
    .option('--collisions', 'show only ports that several things would listen on, and exit 1 if there are any')
    .addOption(jsonOption())
    .action(async (dir, options) => (await import('../commands/ports/audit.ts')).audit(dir, options));

  define(program, 'portserver', "Serve ports to Python's portpicker", [
    'export PORTSERVER_ADDRESS=$(pd portserver start)',
    'pd portserver stop',
  ])
    .addArgument(new Argument('[action]', 'what to do').choices(['start', 'stop', 'status']).default('status'))
    .option('-r, --range <low-high>', 'with start: the ports to give out (default: 3100-9999)')
    .addOption(jsonOption())
    .action(async (action, options) => (await inspect()).portServer(action, options));
}
