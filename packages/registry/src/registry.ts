import { ClaimStore } from './claims.ts';
import { Database } from './database.ts';
import { StackStore } from './stacks.ts';

/** Everything that the daemon stores. */
export class Registry {
  readonly stacks: StackStore;
  readonly claims: ClaimStore;

  constructor(file: string, onSetAside: (file: string) => void) {
    const database = Database.open(file, onSetAside);
    this.stacks = new StackStore(database);
    this.claims = new ClaimStore(database);
  }
}
