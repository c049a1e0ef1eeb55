import { type Command, Option } from 'commander';
import { collect, define, jsonOption, wholeNumber } from './options.ts';
import { duration, jsonValue, splitAtDashes } from './values.ts';

const locks = () => import('../commands/coordination/locks.ts');
const messages = () => import('../commands/coordination/messages.ts');
const agents = () => import('../commands/coordination/agents.ts');
const webhooks = () => import('../commands/coordination/webhooks.ts');

const reporting = (...definition: Parameters<typeof define>) => define(...definition).addOption(jsonOption());
const ownerOption = () => new Option('--owner <name>', 'who holds it (default: $PORTDADDY_AGENT, else your user name)');
const tokenOption = () =>
  new Option('--token <token>', 'only if it still has this fencing token').argParser(wholeNumber);

function defineLockCommands(program: Command): void {
  reporting(program, 'lock <name> [command...]', 'Take a lock, or run a command under one', [
    'pd lock migrations -- npm run migrate',
    'pd lock deploy --owner agent-1 --ttl 10m --wait',
    'pd lock deploy --owner agent-1 --extend',
  ])
    .usage('<name> [options] [-- command...]')
    .addOption(ownerOption())
    .option('--ttl <span>', 'it expires after this long (default: 5m); renewed while a command runs', duration)
    .option('-w, --wait', 'queue for it; with a command this is the default')
    .option('--no-wait', 'fail at once when it is held')
    .option('--timeout <span>', 'queue for at most this long', duration)
    .option('--pid <pid>', 'release it when this process dies', wholeNumber)
    .addOption(
      new Option('--extend', 'start the time of a lock that you hold anew').conflicts(['wait', 'timeout', 'pid']),
    )
    .addOption(tokenOption().implies({ extend: true }))
    .addOption(new Option('-q, --quiet', 'print only the fencing token').conflicts('json'))
    .action(async (name, rest, options) => (await locks()).lock(...splitAtDashes([name, ...rest]), options));

  reporting(program, 'unlock <name>', 'Release a lock', [
    'pd unlock deploy --owner agent-1',
    'pd unlock deploy --force',
  ])
    .addOption(ownerOption())
    .addOption(tokenOption())
    .option('-f, --force', 'whoever holds it')
    .action(async (name, options) => (await locks()).unlock(name, options));

  reporting(program, 'locks', 'List the locks that are held', ['pd locks']).action(async (options) =>
    (await locks()).list(options),
  );
}

function defineMessageCommands(program: Command): void {
  reporting(program, 'pub <channel> [message]', 'Publish a message: JSON, text, or stdin', [
    `pd pub builds '{"status":"complete"}'`,
    'git log -1 | pd pub commits --ttl 1h',
  ])
    .option('--sender <name>', 'who it is from (default: $PORTDADDY_AGENT)')
    .option('--ttl <span>', 'drop it after this long', duration)
    .action(async (channel, message, options) => (await messages()).publish(channel, message, options));

  reporting(program, 'sub [channel]', "Print a channel's messages as they come, or list channels", [
    'pd sub builds',
    'pd sub builds --after 0 --json',
    'pd sub builds --count 1 --timeout 5m',
  ])
    .option('--after <id>', 'begin after this message; 0 gives all that are stored', wholeNumber)
    .option('-n, --count <count>', 'exit after this many', wholeNumber)
    .option('--timeout <span>', 'exit after this long: with 1 if --count was not reached', duration)
    .action(async (channel, options) => (await messages()).subscribe(channel, options));
}

function defineAgentCommands(program: Command): void {
  const agent = define(program, 'agent', 'Register agents and keep them alive', [
    'pd agent register builder --type ci',
    'PORTDADDY_AGENT=builder pd claim shop:api',
    'pd agent heartbeat builder',
  ]);
  reporting(agent, 'register [id]', 'Register an agent (default: $PORTDADDY_AGENT, else a new id)', [
    'pd agent register builder --name "Build agent" --type ci',
  ])
    .option('--name <name>', 'what to call it')
    .option('--type <type>', 'what kind it is')
    .option('--ttl <span>', 'how long it may go without a heartbeat (default: 3m)', duration)
    .option('--metadata <json>', 'store this object with it', jsonValue)
    .action(async (id, options) => (await agents()).register(id, options));
  reporting(agent, 'heartbeat [id]', 'Say that it is still at work', ['pd agent heartbeat builder']).action(
    async (id, options) => (await agents()).heartbeat(id, options),
  );
  reporting(agent, 'unregister [id]', 'Remove it, and release its locks and claims', [
    'pd agent unregister builder',
  ]).action(async (id, options) => (await agents()).unregister(id, options));
  reporting(agent, 'list', 'List the agents', ['pd agent list']).action(async (options) =>
    (await agents()).list(options),
  );
}

function defineWebhookCommands(program: Command): void {
  const example = 'pd webhook add http://localhost:4310/hook --event service.down --event lock';
  const webhook = define(program, 'webhook', 'Post events to a URL', [example, 'pd webhook list']);
  reporting(webhook, 'add <url>', 'Add a webhook, and show its secret', [example])
    .option('-e, --event <type>', 'a type or a family; repeatable (default: service, claim, lock, agent)', collect)
    .option('--secret <secret>', 'sign with this (default: a random one)')
    .action(async (url, options) => (await webhooks()).add(url, options));
  reporting(webhook, 'list', 'List the webhooks and how they fare', ['pd webhook list']).action(async (options) =>
    (await webhooks()).list(options),
  );
  reporting(webhook, 'remove <id>', 'Remove one, and what it has yet to be sent', [
    'pd webhook remove 3fa85f64',
  ]).action(async (id, options) => (await webhooks()).remove(id, options));
}

export function defineCoordinationCommands(program: Command): void {
  for (const defineSome of [defineLockCommands, defineMessageCommands, defineAgentCommands, defineWebhookCommands])
    defineSome(program);
}
