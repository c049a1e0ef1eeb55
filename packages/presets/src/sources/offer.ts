import { errorMessage, PortDaddyError } from '@port-daddy/system';
import type { Context } from '@port-daddy/toolchain';
import type { HostRecipe, Installation } from '../host/recipe.ts';
import type { Preset } from '../preset.ts';
import type { HostRecord } from '../records.ts';
import type { Obstacle, PresetRequest, Question } from '../request.ts';

/** What a source is asked. It answers without writing or fetching anything. */
export interface Inquiry {
  preset: Preset;
  recipe: HostRecipe;
  question: Question;
  /** Absent for new data. */
  data?: HostRecord;
}

export interface Obtained {
  installation: Installation;
  /** What the data must remember of it. */
  record: HostRecord;
  /** For the server's log. */
  note?: string;
}

/** A source's answer when it can give the server. */
export interface Offer {
  /** Completes "It has this runtime because ...". */
  why: string;
  /** It runs, but is not all that the project asks for. */
  isSecondBest?: boolean;
  /** Fetches it if need be. */
  obtain(request: PresetRequest, folder: string): Promise<Obtained>;
}

/** Thrown for a fetch that failed, after which another source may serve. */
export class NotFetched extends Error {
  constructor(readonly obstacle: Obstacle) {
    super(obstacle.reason);
  }
}

export function contextOf({ env, cwd, homeDir, signal, notice }: Question): Context {
  return { env, cwd, home: { dir: homeDir }, signal, notice };
}

export function notFetched(title: string, error: PortDaddyError): Obstacle {
  const remedies: Record<string, string> = { OFFLINE: 'Unset PORTDADDY_OFFLINE', NO_NPM: 'Install npm' };
  return {
    reason: `${title} could not be fetched: ${errorMessage(error).replace(/\.$/, '')}`,
    remedy: remedies[error.code] ?? 'Correct that and start again',
  };
}

export async function fetching<Result>(title: string, request: Question, fetch: Promise<Result>): Promise<Result> {
  try {
    return await fetch;
  } catch (error) {
    request.signal?.throwIfAborted();
    throw error instanceof PortDaddyError ? new NotFetched(notFetched(title, error)) : error;
  }
}
