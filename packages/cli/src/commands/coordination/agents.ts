import type { AgentRequest, AgentResult } from '@port-daddy/client';
import { count, usageError } from '@port-daddy/system';
import { sdk } from '../../daemon-access.ts';
import { span } from '../../terminal/durations.ts';
import { warn } from '../../terminal/output.ts';
import { ago, type JsonOption, listing, report } from '../../views/listing.ts';

function named(id: string | undefined) {
  if (id === undefined && !process.env.PORTDADDY_AGENT) throw usageError('Name the agent, or set PORTDADDY_AGENT.');
  return sdk(id);
}

function reportActive(agent: AgentResult, options: JsonOption): void {
  if (agent.wasSilent) warn(`${agent.id} had fallen silent, so its locks and claims were released.`);
  report(options, agent, `${agent.id} is active. Within each ${span(agent.ttl)}, run: pd agent heartbeat ${agent.id}`);
}

export async function register(id: string | undefined, options: JsonOption & Omit<AgentRequest, 'id'>): Promise<void> {
  const { name, type, ttl, metadata } = options;
  reportActive(await sdk(id).register({ name, type, ttl, metadata }), options);
}

export async function heartbeat(id: string | undefined, options: JsonOption): Promise<void> {
  reportActive(await named(id).heartbeat(), options);
}

export async function unregister(id: string | undefined, options: JsonOption): Promise<void> {
  const result = await named(id).unregister();
  const { agentId, locks, claims } = result;
  const done = `Unregistered ${agentId}, and released ${count(locks.length, 'lock')} and ${count(claims.length, 'claim')}.`;
  report(options, result, result.unregistered ? done : `${agentId} is not registered.`);
}

export async function list(options: JsonOption): Promise<void> {
  const agents = await sdk().listAgents();
  const rows = agents.map(({ id, name, type, status, lastHeartbeatAt }) => [
    id,
    name,
    type,
    status,
    ago(lastHeartbeatAt),
  ]);
  report(
    options,
    { agents, count: agents.length },
    listing(['Agent', 'Name', 'Type', 'Status', 'Last heartbeat'], rows, 'No agent is registered.'),
  );
}
