import http from 'node:http';
import net from 'node:net';
import { errorCode, errorMessage, LOOPBACK, sleep, usageError } from '@port-daddy/system';
import type { Claim, ClaimList, PortReport } from '../authority-wire.ts';
import type { HealthReport } from '../wire.ts';
import { type Caller, pathPart } from './caller.ts';
import type { CallOptions, Reached } from './options.ts';

/** `problem` says why it is not there yet. */
type Look = (signal: AbortSignal) => Promise<{ port: number | null; problem?: string }>;

const DEFAULT_TIMEOUT_MS = 60_000;
const PAUSE_MS = 100;
const ANSWER_MS = 10_000;

function accepts(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = net.connect({ host, port, timeout: ANSWER_MS });
    const end = (connected: boolean) => {
      socket.destroy();
      resolve(connected);
    };
    socket
      .on('connect', () => end(true))
      .on('error', () => end(false))
      .on('timeout', () => end(false));
  });
}

async function lookAtPort(port: number, claim?: Claim) {
  if (claim?.held) return { port, problem: `the daemon still holds it for ${claim.id}` };
  const own = claim?.host && !['localhost', '0.0.0.0', '::'].includes(claim.host) ? [claim.host] : LOOPBACK;
  for (const host of own) if (await accepts(host, port)) return { port };
  return { port, problem: `nothing listens on port ${port}` };
}

function portLook(caller: Caller, port: number): Look {
  if (port < 1 || port > 65_535) throw usageError(`${port} is not a port. Give one from 1 to 65535.`);
  return async (signal) => {
    // A bare port needs no daemon. One that runs may be what is listening.
    const running = await caller.connection.find();
    const claims = running && (await caller.call<ClaimList>('GET', '/services', { port, signal }));
    return lookAtPort(port, claims?.services[0]);
  };
}

function urlLook(text: string): Look {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const name = url?.hostname ?? '';
  const isLocalhost = /(^|\.)localhost$/.test(name);
  if (!url || !/^https?:$/.test(url.protocol) || !(isLocalhost || /^(127(\.\d+){3}|\[::1\])$/.test(name)))
    throw usageError(
      'Only an http or https URL on this machine can be waited for, such as http://localhost:3100/health',
    );
  const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
  return async (signal) => {
    const { get } = url.protocol === 'https:' ? await import('node:https') : http;
    const problems: string[] = [];
    for (const hostname of isLocalhost ? LOOPBACK : [name.replace(/[[\]]/g, '')]) {
      // A development server's certificate is its own, and only the status is read.
      const options = {
        hostname,
        headers: { host: url.host },
        signal,
        timeout: ANSWER_MS,
        agent: false,
        rejectUnauthorized: false,
      };
      const problem = await new Promise<string | undefined>((resolve) => {
        const request = get(url, options, (response) => {
          resolve((response.statusCode ?? 500) < 400 ? undefined : `it answers ${response.statusCode}`);
          response.destroy();
        });
        request
          .on('timeout', () => request.destroy())
          .on('error', (error) => resolve(errorCode(error) ?? errorMessage(error)));
      });
      if (problem === undefined) return { port };
      problems.push(problem);
    }
    return { port, problem: problems.find((problem) => problem.startsWith('it ')) ?? problems[0] };
  };
}

function identityLook(caller: Caller, id: string): Look {
  if (id.includes('*')) throw usageError('Give one identity to wait for, not a pattern.');
  const unlessUnknown = (error: unknown) =>
    ['NOT_FOUND', 'NO_CONFIG', 'UNKNOWN_SERVICE'].includes(errorCode(error) ?? '') ? undefined : Promise.reject(error);
  return async (signal) => {
    const found = await caller
      .call<{ service: Claim }>('GET', `/services/${pathPart(id)}`, { signal })
      .catch(unlessUnknown);
    const claim = found?.service;
    if (claim?.protocol === 'udp' && !claim.held) {
      const { port } = claim;
      const { bound } = await caller.call<PortReport>('GET', `/ports/${port}`, { protocol: 'udp', signal });
      return { port, problem: bound ? undefined : `nothing is bound to port ${port}` };
    }
    // A stopped service's port may be served by `pd run`.
    if (claim?.status === 'claimed' || claim?.status === 'stopped') return lookAtPort(claim.port, claim);
    const request = { cwd: caller.folder(), env: caller.env, service: id, signal };
    const health = await caller.call<HealthReport>('POST', '/stack/health', request).catch(unlessUnknown);
    if (!health) return claim ? lookAtPort(claim.port, claim) : { port: null, problem: 'it has no claim' };
    const isUp = health.status === 'healthy' || health.status === 'completed';
    return { port: health.port, problem: isUp ? undefined : `it is ${health.status}` };
  };
}

/** Waits until a port accepts connections, a URL answers 200-399, or the service of an identity is up. */
export async function waitFor(caller: Caller, given: string | number, options: CallOptions): Promise<Reached> {
  const target = String(given);
  const began = performance.now();
  const look = /^\d+$/.test(target)
    ? portLook(caller, Number(target))
    : target.includes('://')
      ? urlLook(target)
      : identityLook(caller, target);
  let latest = 'it has not answered';
  return caller.within(
    { signal: options.signal, timeout: options.timeout ?? DEFAULT_TIMEOUT_MS },
    async (signal) => {
      for (; ; await sleep(PAUSE_MS, signal)) {
        const { port, problem } = await look(signal);
        if (problem === undefined) return { target, port, elapsedMs: Math.round(performance.now() - began) };
        latest = problem;
      }
    },
    () => `${target} is not ready (${latest})`,
  );
}
