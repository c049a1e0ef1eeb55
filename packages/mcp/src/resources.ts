import {
  type McpServer,
  ResourceNotFoundError,
  ResourceTemplate,
  type ServerContext,
  type Variables,
} from '@modelcontextprotocol/server';
import { loadConfig } from '@port-daddy/config';
import { errorCode, errorMessage } from '@port-daddy/system';
import { bounded, clip, LONGEST_TEXT, plain } from './bounds.ts';
import { Call } from './call.ts';
import type { ClientFolder } from './client-folder.ts';
import { DEFAULT_LINES, readLogs, readStatus } from './stack-reading.ts';

type Reader = (call: Call, service: string) => Promise<string>;

const SERVICES = 'portdaddy://services';
const JSON_TYPE = 'application/json';
const MOST_LISTED = 100;

const asJson = (answer: object) => JSON.stringify(bounded(answer));

export function addResources(server: McpServer, folder: ClientFolder): void {
  // Clients list resources as soon as they connect, which must not start a daemon.
  const names = async (start = '') => {
    const config = await loadConfig({ cwd: await folder.resolve(), env: process.env }).catch(() => undefined);
    return [...(config?.services.keys() ?? [])].filter((name) => name.startsWith(start)).slice(0, MOST_LISTED);
  };

  const read = async ({ href }: URL, service: string, context: ServerContext, mimeType: string, reader: Reader) => {
    const question = folder.question(context);
    if (question) return question;
    try {
      const text = await reader(new Call(await folder.resolve(), context.mcpReq.signal), service);
      return { contents: [{ uri: href, mimeType, text }] };
    } catch (error) {
      const message = clip(plain(errorMessage(error)), LONGEST_TEXT);
      throw errorCode(error) === 'UNKNOWN_SERVICE' ? new ResourceNotFoundError(href, message) : new Error(message);
    }
  };

  const forEachService = (kind: string, suffix: string, description: string, mimeType: string, reader: Reader) => {
    const entry = (name: string) => ({ name: name + suffix, uri: `${SERVICES}/${encodeURIComponent(name)}${suffix}` });
    const template = new ResourceTemplate(`${SERVICES}/{name}${suffix}`, {
      list: async () => ({ resources: (await names()).map(entry) }),
      complete: { name: names },
    });
    server.registerResource(kind, template, { description, mimeType }, (uri, { name }: Variables, context) =>
      read(uri, decodeURIComponent(String(name)), context, mimeType, reader),
    );
  };

  const everything = { description: "The project's services, with status and URL", mimeType: JSON_TYPE };
  server.registerResource('services', SERVICES, everything, (uri, context) =>
    read(uri, '', context, JSON_TYPE, async (call) =>
      asJson({ ...(await readStatus(call, {})), warnings: call.warnings }),
    ),
  );
  forEachService('service', '', 'Status, command, usage and last exit', JSON_TYPE, async (call, service) =>
    asJson(await call.stacks.info({ ...call.target, service })),
  );
  forEachService('logs', '/logs', `The last ${DEFAULT_LINES} lines`, 'text/plain', async (call, service) =>
    (await readLogs(call, { services: [service], lines: DEFAULT_LINES })).lines.join('\n'),
  );
}
