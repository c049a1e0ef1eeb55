// Every route of the daemon, for schemas/openapi.json. A capitalised word is a wire type, `[x]` a list of x, and an
// object has the fields that it shows, optional with a `?`, beside those of the type under `...`.
// `open` needs no token. `events` and `result` make up a response of one JSON value a line.

/**
 * @typedef {string | Shape[] | { [field: string]: Shape }} Shape
 * @typedef {{ is: string, open?: boolean, takes?: Shape, gives?: Shape, events?: Shape, result?: Shape, sends?: Shape,
 *   file?: string, query?: Record<string, Shape>, header?: Record<string, Shape> }} Route
 */

const once = { 'requestId?': 'string' };
/** @param {string} type */
const withOnce = (type) => ({ '...': type, ...once });
/** @param {Record<string, Shape>} fields */
const selection = (fields) => ({ '...': 'StackSelection', ...fields });
const forService = { '...': 'StackTarget', service: 'string' };
const starts = { events: 'StartEvent', result: 'StartResult' };
const stops = { events: 'StopEvent', result: 'StopResult' };
const open = true;

/** @type {Record<string, Record<string, Route>>} */
// biome-ignore format: one route a line
export const routes = {
  Daemon: {
    'GET /health': { open, is: 'The running daemon', gives: 'DaemonReport' },
    'GET /version': { open, is: 'The same as /health', gives: 'DaemonReport' },
    'POST /daemon/shutdown': { is: 'End the daemon, and on request every stack', takes: { 'pid?': 'integer', 'stopServices?': 'boolean' }, ...stops },
    'POST /daemon/https': { is: 'Turn HTTPS for the names on or off, or report on it', takes: { 'on?': 'boolean' }, gives: 'HttpsReport' },
    'GET /events': { is: 'Every change from now on', sends: 'DaemonEvent' },
  },
  Ports: {
    'POST /claim': { open, is: "Get an identity's port; hold, host and cwd need the token", takes: 'ClaimRequest', gives: 'ClaimResult' },
    'DELETE /release': { open, is: 'Release the claims that match', takes: withOnce('ClaimSelector'), gives: 'ReleaseResult' },
    'GET /services': { open, is: 'List claims', query: { pattern: 'string', status: 'string', port: 'integer', tag: 'string', agent: 'string' }, gives: 'ClaimList' },
    'GET /services/{id}': { open, is: 'One claim', gives: { service: 'Claim' } },
    'GET /services/health/{id}': { open, is: "Check a stack's service now", gives: 'HealthReport' },
    'POST /ports/free': { is: 'Find free ports without claiming them', takes: 'PortSearch', gives: { port: 'integer', ports: ['integer'] } },
    'GET /ports/history': { is: 'Who used which port, and when', query: { pattern: 'string', port: 'integer', limit: 'integer' }, gives: { history: ['PortUse'] } },
    'GET /ports/{port}': { is: 'The process and the claim of a port', query: { protocol: 'string', host: 'string' }, gives: 'PortReport' },
    'GET /portserver': { is: "The state of the socket for Python's portpicker", gives: 'PortServerReport' },
    'PUT /portserver': { is: 'Open that socket', takes: { 'range?': 'string' }, gives: 'PortServerReport' },
    'DELETE /portserver': { is: 'Close that socket', gives: 'PortServerReport' },
    'POST /run': { is: 'Start a supervised ad-hoc server', takes: 'DetachedRunRequest', events: 'StartEvent', result: 'DetachedRunResult' },
    'POST /run/claim': { is: 'Get the port and the command of a server that the caller runs', takes: { '...': 'RunRequest', pid: 'integer' }, gives: 'AttachedRun' },
    'POST /run/release': { is: 'Say that such a server has ended, which frees its claim', takes: { id: 'string', pid: 'integer' }, gives: { id: 'string' } },
  },
  Locks: {
    'GET /locks': { open, is: 'List the locks that are held', gives: { locks: ['Lock'], count: 'integer' } },
    'GET /locks/{name}': { open, is: "Whether a lock is held; if so, with the lock's fields", gives: { name: 'string', held: 'boolean' } },
    'POST /locks/{name}': { open, is: 'Take a lock; 409 LOCK_HELD names its holder', takes: withOnce('LockRequest'), gives: 'Lock' },
    'PUT /locks/{name}': { open, is: 'Extend a lock', takes: { '...': 'LockProof', 'ttl?': 'Duration' }, gives: 'Lock' },
    'DELETE /locks/{name}': { open, is: 'Release a lock; undo is the requestId that took it', takes: { ...withOnce('LockProof'), 'force?': 'boolean', 'undo?': 'string' }, gives: 'UnlockResult' },
  },
  Messages: {
    'GET /channels': { open, is: 'List the channels that have messages', gives: { channels: ['ChannelReport'] } },
    'POST /msg/{channel}': { open, is: 'Publish a message', takes: withOnce('PublishRequest'), gives: 'Published' },
    'GET /msg/{channel}': { open, is: 'The messages after an id, or else the latest', query: { after: 'integer', limit: 'integer' }, gives: 'MessageList' },
    'DELETE /msg/{channel}': { open, is: "Delete a channel's messages", takes: once, gives: { channel: 'string', cleared: 'integer' } },
    'GET /msg/{channel}/poll': { open, is: 'Wait for the next message', query: { after: 'integer', timeout: 'Duration' }, gives: { message: { anyOf: ['Message', 'null'] }, lastId: 'integer' } },
    'GET /msg/{channel}/subscribe': { open, is: 'Follow a channel', query: { after: 'integer' }, header: { 'Last-Event-ID': 'integer' }, sends: 'Message' },
  },
  Agents: {
    'GET /agents': { open, is: 'List the agents', gives: { agents: ['Agent'], count: 'integer' } },
    'POST /agents': { open, is: 'Register an agent', takes: 'AgentRequest', gives: 'AgentResult' },
    'POST /agents/{id}/heartbeat': { open, is: 'Keep an agent active', gives: 'AgentResult' },
    'DELETE /agents/{id}': { open, is: 'Unregister an agent, and release what it holds', takes: once, gives: 'UnregisterResult' },
  },
  Webhooks: {
    'GET /webhooks': { is: 'List the webhooks', gives: { webhooks: ['Webhook'] } },
    'POST /webhooks': { is: 'Add a webhook', takes: withOnce('WebhookRequest'), gives: { '...': 'Webhook', secret: 'string' } },
    'DELETE /webhooks/{id}': { is: 'Remove a webhook', takes: once, gives: { id: 'string', removed: 'boolean' } },
  },
  Stacks: {
    'POST /stack/up': { is: 'Start services and what they need', takes: 'UpRequest', ...starts },
    'POST /stack/restart': { is: 'Restart services', takes: 'RestartRequest', ...starts },
    'POST /stack/down': { is: 'Stop services', takes: 'DownRequest', ...stops },
    'POST /stack/logs': { is: 'Read or follow logs', takes: 'LogsRequest', events: 'LogEvent', result: 'LogsResult' },
    'POST /stack/logs/flush': { is: 'Delete stored logs', takes: 'StackSelection', gives: { flushed: ['string'] } },
    'POST /stack/status': { is: 'The state of a stack, or of all', takes: { '...': 'StackTarget', 'all?': 'boolean' }, gives: 'StatusReport' },
    'POST /stack/watch': { is: "Follow a stack's services and their usage", takes: 'StackTarget', events: 'StackWatchEvent' },
    'POST /stack/terminal': { is: "Follow a service's screen", takes: 'TerminalRequest', events: 'ScreenEvent', result: 'TerminalResult' },
    'POST /stack/send': { is: "Type into a service's terminal", takes: 'SendRequest', gives: 'SendResult' },
    'POST /stack/health': { is: 'Check a service now', takes: forService, gives: 'HealthReport' },
    'POST /stack/info': { is: "A service's command, usage and last exit", takes: forService, gives: 'ServiceInfo' },
    'POST /stack/env': { is: 'The variables of a stack or a service', takes: 'EnvRequest', gives: 'EnvReport' },
    'POST /stack/provide': { is: 'The same variables, after fetching the tools that are missing', takes: 'EnvRequest', events: 'NoticeEvent', result: 'EnvReport' },
    'POST /stack/reset': { is: "List or delete presets' data", takes: selection({ 'confirm?': 'boolean' }), gives: 'ResetReport' },
  },
  Dashboard: {
    'GET /': { open, is: 'The page', file: 'text/html' },
    'GET /dashboard/page.js': { open, is: 'Its script', file: 'text/javascript' },
    'GET /dashboard/page.css': { open, is: 'Its styles', file: 'text/css' },
    'GET /dashboard/icon.svg': { open, is: 'Its icon', file: 'image/svg+xml' },
    'POST /dashboard/link': { is: 'A link that lets one browser in', takes: { 'cwd?': 'string', 'config?': 'string' }, gives: 'DashboardLink' },
    'POST /dashboard/token': { is: "Trade a link's code for the page's token", gives: { token: 'string' } },
    'POST /dashboard/watch': { is: 'Follow every stack', takes: { 'stack?': 'string' }, events: 'WatchEvent' },
    'POST /dashboard/coordination': { is: 'Follow claims, locks, agents and channels', takes: { 'channel?': 'string' }, events: 'CoordinationEvent' },
    'POST /dashboard/logs': { is: "Follow a stack's logs", takes: 'DashboardLogsRequest', events: 'LogEvent', result: 'LogsResult' },
    'POST /dashboard/start': { is: 'Begin to start services', takes: 'DashboardSelection', gives: 'ActionResult' },
    'POST /dashboard/restart': { is: 'Begin to restart services', takes: 'DashboardSelection', gives: 'ActionResult' },
    'POST /dashboard/stop': { is: 'Stop services', takes: 'DashboardSelection', gives: 'ActionResult' },
  },
};
