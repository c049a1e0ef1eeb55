/** Why a script is left to its package manager. The message completes "because". */
export class Doubt extends Error {}

export function doubt(reason: string): never {
  throw new Doubt(reason);
}
