import path from 'node:path';
import { RUN_DESCRIPTOR, RUN_VARIABLE, shellQuote } from '@port-daddy/system';
import { words } from '../catalog/row.ts';
import { SYSTEM_PATH } from '../host/shell.ts';
import type { ServiceRequest } from '../request.ts';
import { installProgram } from '../standalone/install.ts';
import type { Engine } from './engine.ts';
import { hostNamesOf, hostNumbers, type Routes, stackName, THIS_MACHINE } from './network.ts';

export const SERVICE_LABEL = 'port-daddy.service';
const STACK_LABEL = 'port-daddy.stack';
/** In a service's data folder for as long as it uses the stack's network, which the last to leave removes. */
const CLAIM = 'network.claim';
/** Seconds of the grace that are kept for removing a container that does not stop. */
const REMOVAL_TIME = 2;

export interface ContainerRun {
  name: string;
  /** For `create`, up to and with the image's command. */
  args: string[];
  /** The arguments of `pull`, when the image is missing. */
  pull?: string[];
  relay: Routes['relay'];
}

export const removalFlags = ({ isPodman }: Engine) => ['--force', '--volumes', ...(isPodman ? ['--time', '0'] : [])];
/** Finds the container of this name only if pd has labelled it. */
export const ownContainer = (name: string) => [
  'ps',
  '--all',
  '--quiet',
  '--filter',
  `label=${SERVICE_LABEL}`,
  '--filter',
  `name=^/?${name}$`,
];

/** Shell functions for the command and for the clean-up. Neither touches a named volume. */
function functions(engine: Engine, request: ServiceRequest, name: string): string[] {
  const network = stackName(request);
  return [
    SYSTEM_PATH,
    // Podman's helpers serve other containers too, so they must not bear the marks by which pd ends a run's processes.
    `unset ${RUN_VARIABLE}; exec ${RUN_DESCRIPTOR}<&-`,
    `engine() { ${shellQuote(engine.program)} "$@" 7>&-; }`,
    `remove() { for id in $(engine${words(ownContainer(name))}); do engine rm${words(removalFlags(engine))} "$id"; done; } >/dev/null 2>&1`,
    'leave() {',
    `  remove; rm -f ${shellQuote(path.join(request.dataDir, CLAIM))}`,
    `  for id in $(engine network ls --quiet --filter label=${STACK_LABEL}=${network}); do`,
    `    for claim in ${shellQuote(path.dirname(request.dataDir))}/*/${CLAIM}; do [ ! -e "$claim" ] || return 0; done`,
    '    engine network rm "$id" || :',
    '  done',
    '} >/dev/null 2>&1',
  ];
}

/** Lines that join the stack's network, and leave the options for that in "$@". */
function joinLines({ isPodman }: Engine, request: ServiceRequest, relay: Routes['relay']): string[] {
  const network = stackName(request);
  const format = isPodman
    ? '{{.DNSEnabled}} {{(index .Subnets 0).Gateway}}'
    : 'true {{(index .IPAM.Config 0).Gateway}}';
  const inspect = `engine network inspect --format ${shellQuote(format)} ${network}`;
  const numbers = hostNumbers(request.peers ?? []);
  const table = (request.peers ?? []).flatMap((peer) => {
    const address = `\${gateway%.*}.${numbers.get(peer.name)}`;
    const own = peer.name === request.name ? [`--ip ${address}`] : [];
    return numbers.has(peer.name) ? [...own, ...hostNamesOf(peer).map((host) => `--add-host ${host}:${address}`)] : [];
  });
  return [
    // Another service may be creating it too.
    `facts=$(${inspect} 2>/dev/null) || { said=$(engine network create --label ${STACK_LABEL}=${network} ${network} 2>&1); facts=$(${inspect} 2>/dev/null); } || { echo "$said"; exit 1; }`,
    'gateway=${facts#* }',
    `set -- --network ${network}${words(hostNamesOf(request).flatMap((host) => ['--network-alias', host]))}`,
    ...(isPodman ? [`case $facts in false*) set -- --network ${network} ${table.join(' ')} ;; esac`] : []),
    ...(relay?.way === 'gateway' ? [`set -- "$@" --add-host ${THIS_MACHINE}:$gateway`] : []),
  ];
}

async function startLines(
  engine: Engine,
  request: ServiceRequest,
  { name, args, relay }: ContainerRun,
): Promise<string[]> {
  // Without the function, so that the job is the client itself.
  const client = shellQuote(engine.program);
  if (!relay) return [`${client} run "$@"${words(args)} 7>&- &`];
  const pairs = words(relay.pairs.map((pair) => pair.join(':')));
  const program = await installProgram(request.dataDir, 'relay');
  const open = (place: string) => [
    "trap 'open=1' USR2",
    `${program} ${relay.way} ${place}${pairs} 7>&- & relay=$!`,
    'until [ "$open" ]; do kill -0 $relay 2>/dev/null || exit 1; sleep 0.05; done',
  ];
  if (relay.way === 'gateway') return [...open('"$gateway"'), `${client} run "$@"${words(args)} 7>&- &`];
  // After `init` the container has its network, and its program has not begun.
  return [
    `engine create "$@"${words(args)} >/dev/null && engine init ${name} >/dev/null || exit`,
    ...open(`"$(engine inspect --format '{{.State.Pid}}' ${name})"`),
    `${client} start --attach --sig-proxy ${name} 7>&- &`,
  ];
}

/**
 * Lines that start a guard outside the process group. It cleans up when the shell is killed and no daemon is there to
 * do so. Descriptor 7 is a pipe to it, which only the shell may hold: a line sends it home, and the pipe's end wakes it.
 */
function guardLines({ dataDir }: ServiceRequest, cleanup: string): string[] {
  const [claim, pipe] = [CLAIM, 'guard'].map((name) => shellQuote(path.join(dataDir, name)));
  // A later run has put its own pid into the claim.
  const guard = `read line && exit; read holder <${claim} && [ "$holder" != "$0" ] && exit\n${cleanup}`;
  return [
    `echo $$ >${claim}; rm -f ${pipe}; mkfifo ${pipe} || exit`,
    `if command -v setsid >/dev/null; then set -- setsid; else set -- perl -e 'setpgrp; exec @ARGV'; fi`,
    `("$@" /bin/sh -c ${shellQuote(guard)} $$ <${pipe} >/dev/null 2>&1 &)`,
    `exec 7>${pipe}; rm -f ${pipe}`,
  ];
}

/**
 * Runs a container in the foreground, so that its output, its end and its signals are the service's. A container
 * outlives a killed client, so the shell stays to remove it, which needs no daemon.
 */
export async function containerScripts(engine: Engine, request: ServiceRequest, run: ContainerRun) {
  const common = functions(engine, request, run.name);
  const cleanupCmd = [...common, 'leave'].join('\n');
  const patience = Math.max(request.stopTimeout - REMOVAL_TIME, request.stopTimeout / 2);
  const lines = [
    ...common,
    ...guardLines(request, cleanupCmd),
    'client= relay= timer= open= stopping=',
    `trap 'kill -s KILL $relay $client $timer 2>/dev/null; leave; (echo >&7) 2>/dev/null' EXIT`,
    `trap 'stopping=1; [ "$client" ] || exit 143' TERM INT HUP QUIT USR1 WINCH`,
    'remove',
    ...(run.pull ? [`echo Pulling ${shellQuote(run.pull.at(-1) ?? '')}`, `engine pull${words(run.pull)} || exit`] : []),
    ...joinLines(engine, request, run.relay),
    ...(await startLines(engine, request, run)),
    'client=$!',
    'wait $client; code=$?',
    '[ "$stopping" ] || { client=; exit $code; }',
    // The client has passed the signal on. A container's first process ignores one for which it has no handler.
    `sleep ${patience} 7>&- & timer=$!`,
    'while kill -0 $client 2>/dev/null; do',
    `  kill -0 $timer 2>/dev/null || { timer=; echo 'The container has not stopped, so it is killed'; exit 137; }`,
    '  sleep 0.05',
    'done',
    'wait $client; code=$?; client=; exit $code',
  ];
  return { cmd: lines.join('\n'), cleanupCmd };
}
