import type { CallToolResult, McpServer, ServerContext, ToolAnnotations } from '@modelcontextprotocol/server';
import { errorCode, errorMessage } from '@port-daddy/system';
import * as z from 'zod';
import { bounded } from './bounds.ts';
import { Call } from './call.ts';
import type { ClientFolder } from './client-folder.ts';
import { withProgress } from './progress.ts';

type Values<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

interface Tool<Input extends z.ZodRawShape, Output extends z.ZodRawShape> {
  description: string;
  effect: keyof typeof EFFECTS;
  /** It takes `dir`. With `may be gone`, a deleted folder will do. */
  folder?: 'must exist' | 'may be gone';
  input: Input;
  /** What a result has beyond these fields is left out. An `ok` that is false makes it an error. */
  output: Output;
}

const EFFECTS = {
  reads: { readOnlyHint: true },
  ensures: { destructiveHint: false, idempotentHint: true },
  adds: { destructiveHint: false },
  ends: { destructiveHint: true },
  // The command is the agent's own, and can do anything.
  executes: { destructiveHint: true, openWorldHint: true },
} satisfies Record<string, ToolAnnotations>;

const dir = z
  .string()
  .min(1)
  .optional()
  .describe("A folder in the project, absolute or relative. Default: the client's");
const extras = {
  warnings: z.array(z.string()).optional(),
  truncated: z.boolean().optional().describe('Lists or texts were cut to fit'),
};

const asText = (answer: object) => [{ type: 'text' as const, text: JSON.stringify(answer) }];

function failure(error: unknown): CallToolResult {
  return {
    isError: true,
    content: asText(bounded({ error: errorMessage(error), code: errorCode(error) ?? 'FAILED' })),
  };
}

/** Gives every tool its folder, its progress reports, its bounds and its errors. */
export class Toolbox {
  constructor(
    private readonly server: McpServer,
    private readonly folder: ClientFolder,
  ) {}

  add<Input extends z.ZodRawShape, Output extends z.ZodRawShape>(
    name: string,
    { description, effect, folder, input, output }: Tool<Input, Output>,
    run: (input: Values<Input>, call: Call) => Promise<Values<Output>>,
  ): void {
    const inputSchema: z.ZodObject = z.strictObject({ ...input, ...(folder && { dir }) });
    const outputSchema: z.ZodObject = z.object({ ...output, ...extras });
    const answer = async (values: Record<string, unknown>, context: ServerContext): Promise<CallToolResult> => {
      const cwd = folder ? await this.folder.resolve(values.dir as string | undefined) : '/';
      return withProgress(context, async (report) => {
        const call = new Call(cwd, context.mcpReq.signal, report);
        if (folder === 'must exist') call.assertFolder();
        const result = await run(values as Values<Input>, call);
        const warnings = call.warnings.length > 0 ? [...new Set(call.warnings)] : undefined;
        const structuredContent = bounded(outputSchema.parse({ ...result, warnings }));
        return { content: asText(structuredContent), structuredContent, isError: structuredContent.ok === false };
      });
    };
    const annotations = { openWorldHint: false, ...EFFECTS[effect] };
    this.server.registerTool(
      name,
      { description, inputSchema, outputSchema, annotations },
      (values, context) => (folder && this.folder.question(context)) ?? answer(values, context).catch(failure),
    );
  }
}
