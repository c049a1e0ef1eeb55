import type { NamedService, StackClient, StackTarget } from '@port-daddy/client';

export interface StackViewOptions {
  client: StackClient;
  target: StackTarget;
  colour: boolean;
  /** A service's colour, of the 256. */
  colourOf(service: NamedService): number;
  /** Starts services, or with none the stack, for whoever the command holds them for. */
  start(services: string[], signal: AbortSignal): Promise<unknown>;
  /** Returns whether there was a browser. */
  open(url: string): Promise<boolean>;
  /** Whether quitting stops what the command started. */
  stopsOnQuit: boolean;
  signal: AbortSignal;
}
