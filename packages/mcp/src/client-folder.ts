import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  CLIENT_CAPABILITIES_META_KEY,
  type ClientCapabilities,
  type InputRequiredResult,
  inputRequired,
  inputResponse,
  type McpServer,
  type Root,
  type ServerContext,
} from '@modelcontextprotocol/server';
import { withoutLinks } from '@port-daddy/system';

const ROOTS_TIMEOUT_MS = 10_000;

function folderOf({ uri }: Root): string[] {
  try {
    return [withoutLinks(fileURLToPath(uri))];
  } catch {
    return [];
  }
}

/** Where the client works: the folder that it started this server in, unless that lies outside all of its roots. */
export class ClientFolder {
  private readonly startedIn = process.cwd();
  private roots: Root[] = [];

  constructor(
    private readonly server: McpServer,
    private readonly era: 'legacy' | 'modern',
  ) {}

  /** From the 2026 protocol on, a server asks for roots by having the client repeat its request with them. */
  question({ mcpReq: { envelope, inputResponses } }: ServerContext): InputRequiredResult | undefined {
    const declared = (envelope as Record<string, ClientCapabilities | undefined> | undefined)?.[
      CLIENT_CAPABILITIES_META_KEY
    ];
    if (this.era === 'legacy' || !declared?.roots) return undefined;
    if (!inputResponses) return inputRequired({ inputRequests: { roots: inputRequired.listRoots() } });
    const answer = inputResponse(inputResponses, 'roots');
    if (answer.kind === 'roots') this.roots = answer.roots;
    return undefined;
  }

  async resolve(given = '.'): Promise<string> {
    const wanted = given.replace(/^~(?=\/|$)/, () => os.homedir());
    if (path.isAbsolute(wanted)) return path.resolve(wanted);
    const { server } = this.server;
    // Asked each time, since not every client says when they change.
    if (this.era === 'legacy' && server.getClientCapabilities()?.roots)
      this.roots =
        (await server.listRoots({}, { timeout: ROOTS_TIMEOUT_MS }).catch(() => undefined))?.roots ?? this.roots;
    const roots = this.roots.flatMap(folderOf);
    const isInside = roots.some((root) => `${this.startedIn}/`.startsWith(path.join(root, '/')));
    return path.resolve((isInside ? undefined : roots[0]) ?? this.startedIn, wanted);
  }
}
