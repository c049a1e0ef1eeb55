import { McpServer } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { buildInfo } from '@port-daddy/system';
import { ClientFolder } from './client-folder.ts';
import { addResources } from './resources.ts';
import { Toolbox } from './toolbox.ts';
import { addCoordinationTools } from './tools/coordination.ts';
import { addInspectionTools } from './tools/inspection.ts';
import { addLifecycleTools } from './tools/lifecycle.ts';
import { addPortTools } from './tools/ports.ts';
import { addScanTool } from './tools/scan.ts';
import { addTerminalTools } from './tools/terminal.ts';

const INSTRUCTIONS = `Port Daddy runs a repository's services on this machine, in dependency order and on stable ports.
To start the project call "up", and for a single dev server call "run", in place of starting them in a shell. Both return
the URLs, or why the start failed. Never guess a port. Services outlive this session and are shared with the user and
with other agents, so stop only what you mean to.`;

function createServer(era: 'legacy' | 'modern'): McpServer {
  const server = new McpServer(
    { name: 'port-daddy', title: 'Port Daddy', version: buildInfo().version },
    { instructions: INSTRUCTIONS.replaceAll('\n', ' ') },
  );
  const folder = new ClientFolder(server, era);
  const tools = new Toolbox(server, folder);
  for (const add of [
    addScanTool,
    addLifecycleTools,
    addInspectionTools,
    addTerminalTools,
    addPortTools,
    addCoordinationTools,
  ])
    add(tools);
  addResources(server, folder);
  return server;
}

/** Serves one client until stdin ends. All state is the daemon's, which is why clients agree. */
export function serve(): void {
  if (process.stdin.isTTY) console.error('pd mcp is started by an MCP client, and now waits for one. Ctrl-C ends it.');
  serveStdio(({ era }) => createServer(era), { onerror: ({ message }) => console.error(`pd mcp: ${message}`) });
}
