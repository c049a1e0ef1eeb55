import { WIRED_NOTE } from './env-file.ts';
import type { ReadEnvFile } from './env-file-reader.ts';
import { expandDotenv } from './expand.ts';
import type { FileLayer, ServiceConfig, StackConfig, Variables } from './model.ts';
import { variableSuffix } from './references.ts';

const COMMENTED_OUT = new RegExp(`^# (\\w+)= +${WIRED_NOTE}$`);

export function mergedVariables(files: readonly ReadEnvFile[]): Variables {
  return Object.assign({}, ...files.map(({ content }) => content?.variables));
}

/** The variables that a file leaves to the config: those that are commented out for it, and those that it refers to. */
function leftToConfig({ content }: ReadEnvFile): { commented: string[]; referenced: string[] } {
  const referenced: string[] = [];
  for (const text of Object.values(content?.variables ?? {})) expandDotenv(text, (name) => void referenced.push(name));
  return { commented: (content?.lines ?? []).flatMap(({ text }) => text.match(COMMENTED_OUT)?.[1] ?? []), referenced };
}

const leftByFile = new WeakMap<object, ReturnType<typeof leftToConfig>>();

/** How `lender` sets a variable, in words that mean the same for any other service. */
function lentText(lender: ServiceConfig, name: string): string | undefined {
  const text =
    name === 'PORT' && lender.hasPort ? '${PORT}' : Object.hasOwn(lender.env, name) ? lender.env[name] : undefined;
  return text?.replace(/\$\$|\$\{PORT(?=[}:])/g, (token) =>
    token === '$$' ? token : `\${PORT_${variableSuffix(lender.name)}`,
  );
}

/**
 * A shared file loses a variable when any one of its services wires it. The others would have had it from the file, so
 * they get it as that service sets it.
 */
function borrowed(config: StackConfig, service: ServiceConfig | undefined, files: readonly ReadEnvFile[]): Variables {
  const variables: Variables = {};
  const own = [(service ?? config).fileEnv, config.env, service?.env ?? {}, service?.hasPort ? { PORT: '' } : {}];
  const isMissing = (name: string) => !own.some((source) => Object.hasOwn(source, name));
  for (const file of files) {
    if (!file.entry.expands || !file.content) continue;
    const left = leftByFile.get(file.content) ?? leftToConfig(file);
    leftByFile.set(file.content, left);
    const { commented, referenced } = left;
    const wanted = new Set([...commented.filter((name) => name !== 'PORT'), ...referenced].filter(isMissing));
    if (wanted.size === 0) continue;
    const sharers = (config.envFiles ?? []).flatMap(({ path, usedBy }) => (path === file.entry.path ? usedBy : []));
    const lenders = sharers.flatMap((name) => config.services.get(name) ?? []);
    for (const name of wanted) {
      // A preset's port is never the one that an app's file means by PORT.
      const able = lenders.filter(({ source }) => name !== 'PORT' || source.type === 'command');
      const [text, ...others] = new Set(able.flatMap((lender) => lentText(lender, name) ?? []));
      if (text !== undefined && (others.length === 0 || referenced.includes(name))) variables[name] = text;
    }
  }
  return variables;
}

/** The layers of a service's env files, or the top level's. Undefined when `fileEnv` says it all. */
export function fileLayersOf(
  config: StackConfig,
  service: ServiceConfig | undefined,
  files: readonly ReadEnvFile[],
): FileLayer[] | undefined {
  if (!files.some(({ entry }) => entry.expands)) return undefined;
  const layers = files.flatMap(({ entry, content }): FileLayer[] =>
    content ? [{ syntax: entry.expands ? 'dotenv' : 'literal', variables: content.variables }] : [],
  );
  const variables = borrowed(config, service, files);
  if (Object.keys(variables).length > 0) return [{ syntax: 'config', variables }, ...layers];
  const refers = ({ syntax, variables }: FileLayer) =>
    syntax === 'dotenv' && Object.values(variables).some((text) => text.includes('$'));
  return layers.some(refers) ? layers : undefined;
}
