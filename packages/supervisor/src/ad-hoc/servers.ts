import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type {
  AttachedRun,
  DetachedRunRequest,
  DetachedRunResult,
  RunRequest,
  StartEvent,
  StartResult,
} from '@port-daddy/client';
import { CONFIG_NAME, normaliseService, type ServiceConfig, type Variables, variableSuffix } from '@port-daddy/config';
import { planStart, serviceIdentity } from '@port-daddy/planner';
import type { ClaimRecord } from '@port-daddy/registry';
import {
  foldersUpToGitRoot,
  type Home,
  isAlive,
  PortDaddyError,
  toMilliseconds,
  usageError,
  withoutLinks,
} from '@port-daddy/system';
import { toolsetsFor } from '../groundwork/toolsets.ts';
import { IdleWatch } from '../idle-watch.ts';
import { nameRun } from '../names/runs.ts';
import { acceptingVariables } from '../names/variables.ts';
import type { StartOrder } from '../operations/start-order.ts';
import { DETACHED } from '../service/holders.ts';
import type { StackDirectory, StackView } from '../stack/directory.ts';
import { asConfigured, defaultName, type Invocation, invocationOf, onPort } from './command.ts';
import { bareConfig, withServices } from './config.ts';
import { IDLE_SERVERS } from './idle.ts';

type Emit = (event: StartEvent) => void;

const NAME = /^[\p{L}\p{N}_@][\p{L}\p{N}\p{M}_@.+-]{0,63}$/u;

export function alreadyRunning({ id, ports }: ClaimRecord): PortDaddyError {
  return new PortDaddyError(`${id} is running already, on port ${ports[0]}.`, 'ALREADY_RUNNING', 409);
}

/** Where a server belongs, and what it runs. */
interface Placement extends StackView {
  name: string;
  invocation: Invocation;
  siblings: Variables;
}

/** The servers of `pd run`, which join the stack of their folder without standing in its config. */
export class AdHocServers {
  private readonly idle: IdleWatch;

  constructor(
    private readonly home: Home,
    private readonly directory: StackDirectory,
    private readonly startOrder: (order: StartOrder, emit: Emit) => Promise<StartResult>,
  ) {
    this.idle = new IdleWatch(directory, IDLE_SERVERS);
  }

  /** For a server that its caller runs: the identity to claim, and the command once the port is known. */
  async describe(request: RunRequest): Promise<{
    idOf(copy: number): string;
    on(id: string, port: number): Omit<AttachedRun, 'id' | 'port' | 'ownsClaim'>;
  }> {
    const { stack, project, context, name, invocation, siblings, specs, config } = await this.place(request);
    const toolsets = config && (await toolsetsFor(config, [config], { home: this.home, env: request.env ?? {} }));
    const shared = {
      ...specs?.reaching([], toolsets).environmentOf().added(),
      ...siblings,
      PORTDADDY_PROJECT: project,
      PORTDADDY_SERVICE: name,
    };
    return {
      idOf: (copy) => serviceIdentity(project, copy > 1 ? `${name}-${copy}` : name, context),
      on(id, port) {
        const { command, variables } = onPort(invocation, port);
        const publicUrl = nameRun(stack, id, config?.project === project ? config : undefined) ?? null;
        const accepting =
          publicUrl &&
          acceptingVariables(publicUrl, {
            cmd: command.join(' '),
            cwd: request.cwd,
            env: { ...request.env, ...shared },
          });
        return { publicUrl, command, variables: { ...shared, ...accepting, PORT: String(port), ...variables } };
      },
    };
  }

  /** Starts a supervised server. One that runs already is restarted only if it is now asked for differently. */
  async start(request: DetachedRunRequest, emit: Emit): Promise<DetachedRunResult> {
    const placement = await this.place(request);
    const { stack, config: base, configError, project, context, name } = placement;
    if (!base) throw configError;
    const own = { ...base, project: base.services.size === 0 ? project : base.project };
    const actual = this.directory.contextFor(stack, own);
    const id = serviceIdentity(own.project, name, actual);
    if (own.project !== project || (request.name?.split(':').length === 3 && actual !== context))
      throw usageError(`With -d a server joins the stack of its folder, as ${id}. Name it just "${name}".`);
    if (base.services.has(name) && !base.services.get(name)?.adHoc)
      throw usageError(`"${name}" is a service of the config. Start it with "pd up -d ${name}", or pick another name.`);
    const claim = stack.registry.claims.get(id);
    if (claim?.terms?.metadata?.run && claim.process && (await isAlive(claim.process))) throw alreadyRunning(claim);

    const definition = define(request, placement);
    const config = withServices(own, [definition]);
    const running = stack.present.find((service) => service.name === name);
    const essence = (service?: ServiceConfig) =>
      JSON.parse(JSON.stringify({ ...service, fileEnv: {}, tools: undefined, tags: request.tags && service?.tags }));
    const differs = running !== undefined && !isDeepStrictEqual(essence(running.spec.adHoc), essence(definition));
    if (differs)
      emit({ type: 'notice', level: 'info', service: name, message: 'Restarting: its command or options changed' });
    if (running) this.idle.touch(running);
    const existing = !differs && ['starting', 'running'].includes(running?.state.phase ?? '');
    const order = { stack, config, cwd: request.cwd, env: request.env ?? {}, eager: true, holders: [DETACHED] };
    const plan = planStart(config, { services: [name] });
    const branch = stack.inUse ? stack.row.branch : null;
    const { ok, services, failures } = await this.startOrder(
      { ...order, plan, branch, restart: differs ? [name] : [] },
      emit,
    );
    return { ...(services[0] as StartResult['services'][number]), ok, existing, failure: failures[0] ?? null };
  }

  private async place(request: RunRequest): Promise<Placement> {
    const cwd = withoutLinks(request.cwd);
    const parts = (request.name ?? defaultName(cwd, request.command)).split(':');
    if (parts.length > 3 || !parts.every((part) => NAME.test(part)))
      throw usageError(`"${request.name}" is not a name. Use up to 64 letters, digits and _ @ . + -`, 'BAD_IDENTITY');
    const view = await this.viewOf(cwd, request.env);
    const [project = '', name = '', context = project === view.project ? view.context : undefined] =
      parts.length === 1 ? [view.project, ...parts] : parts;

    const siblings: Variables = {};
    for (const { id, ports } of view.stack.registry.claims.find({ pattern: `${project}:*` })) {
      const [, other, itsContext] = id.split(':');
      if (other && itsContext === context) siblings[`PORT_${variableSuffix(other)}`] = String(ports[0]);
    }
    const shared = Object.entries((project === view.project && view.specs?.environment.of().added()) || {});
    const known = { ...Object.fromEntries(shared.filter(([variable]) => variable.startsWith('PORT_'))), ...siblings };
    const invocation = await invocationOf({ ...request, cwd }, known, project);
    return { ...view, project, context, name, invocation, siblings: known };
  }

  /** With no config, the stack is that of the git checkout, or else of the folder. */
  private async viewOf(cwd: string, env: RunRequest['env']): Promise<StackView> {
    const top = foldersUpToGitRoot(cwd).at(-1) ?? cwd;
    const root = fs.existsSync(path.join(top, '.git')) ? top : cwd;
    const found = this.directory.find({ cwd });
    const view = found && (await this.directory.view(found, { cwd, env }));
    const hasNothing = view?.configError?.code === 'NO_CONFIG' || view?.config?.services.size === 0;
    if (view && (view.stack.present.length > 0 || !hasNothing)) return view;
    const stack = this.directory.ofFile(path.join(root, CONFIG_NAME));
    const config = bareConfig(stack);
    return { stack, config, project: config.project, context: this.directory.contextFor(stack, config) };
  }
}

function define(request: DetachedRunRequest, { name, invocation }: Placement): ServiceConfig {
  const { port, healthPath, watch, tags, idleTimeout } = request;
  const entry = { ...asConfigured(invocation), port, healthPath, watch, tags };
  const service = normaliseService(name, entry, withoutLinks(request.cwd), {}, (_, message, fix) => {
    throw usageError(`${message} ${fix}`);
  });
  return { ...service, adHoc: { idleTimeoutMs: idleTimeout === undefined ? undefined : toMilliseconds(idleTimeout) } };
}
