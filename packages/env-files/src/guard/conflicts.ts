import {
  expandDotenv,
  mentionsInEnv,
  parseReference,
  type ServiceConfig,
  type StackConfig,
  type Variables,
} from '@port-daddy/config';
import { findPreset, impliedPort, presetOfScheme } from '@port-daddy/presets';
import { linesOf } from '../placeholders.ts';

/** A line of an env file that gives another address than the stack's. */
export interface Conflict {
  file: string;
  line: number;
  variable: string;
  /** The preset service that it leads away from. */
  target: string;
  /** False for a variable that the config leaves alone, but that apps prefer to the wired ones. */
  wired: boolean;
}

const LOOPBACK = /^(localhost|127\.0\.0\.1|\[?::1\]?|0\.0\.0\.0)$/i;
const RIVAL_URL =
  /^(DIRECT_|DIRECT_DATABASE_|DATABASE_(DIRECT_)?|DB_|POSTGRES_(PRISMA_)?|MYSQL_|MONGO(DB)?_)UR[LI](_UNPOOLED|_NON_POOLING)?$/;

/** The variables that lead a service to a preset, each with that preset's service. */
export function wiredToPresets(config: StackConfig, service: ServiceConfig): Map<string, ServiceConfig> {
  const borrowed = service.fileLayers?.find(({ syntax }) => syntax === 'config')?.variables;
  const env = { ...borrowed, ...config.env, ...service.env };
  const wired = new Map<string, ServiceConfig>();
  for (const { name, path } of mentionsInEnv(env)) {
    const target = parseReference(name, config.services)?.target?.service;
    if (target?.source.type !== 'preset') continue;
    const variable = String(path[1]);
    wired.set(variable, target);
    for (const end of ['HOST', 'HOSTNAME', 'SERVER', 'ADDR', 'ADDRESS']) {
      const host = variable.replace(/PORT$/, end);
      if (Object.hasOwn(env, host)) wired.set(host, target);
    }
  }
  return wired;
}

/** The server that a URL, a host or a port means, so that two spellings compare equal. */
function serverOf(value: string): string {
  const text = value.replace(/^jdbc:/, '');
  if (!text.includes('://') || !URL.canParse(text)) return LOOPBACK.test(text) ? 'localhost' : text;
  const { hostname, port, protocol, searchParams } = new URL(text);
  const scheme = protocol.slice(0, -1);
  const usual = impliedPort(scheme) ?? presetOfScheme(scheme)?.port ?? '';
  return `${serverOf(searchParams.get('host') ?? hostname)}:${searchParams.get('port') ?? (port || usual)}`;
}

/** `variables` is what the service gets, and `urlOf` gives a preset's URL. */
export function conflictsIn(
  file: string,
  wired: ReadonlyMap<string, ServiceConfig>,
  variables: Variables,
  urlOf: (preset: ServiceConfig) => string | undefined,
): Conflict[] {
  const lines = new Map(linesOf(file).map((each) => [each.name, each]));
  const databases = [...new Set(wired.values())].filter(
    ({ source }) => source.type === 'preset' && findPreset(source.use)?.kind,
  );
  return [...lines.values()].flatMap(({ name: variable = '', value, line }): Conflict[] => {
    const server = serverOf(expandDotenv(value, (name) => variables[name] ?? lines.get(name)?.value));
    const target = wired.get(variable);
    if (target)
      return server === serverOf(variables[variable] ?? '')
        ? []
        : [{ file, line, variable, target: target.name, wired: true }];
    const [database] = databases.filter((each) => urlOf(each)?.slice(0, 5) === value.slice(0, 5));
    if (!database || !RIVAL_URL.test(variable) || databases.some((each) => serverOf(urlOf(each) ?? '') === server))
      return [];
    return [{ file, line, variable, target: database.name, wired: false }];
  });
}
