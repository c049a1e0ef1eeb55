import type { CosmiconfigResult, InternalOptionsSync } from 'cosmiconfig/dist/types.js';

// cosmiconfig strips this class from its declarations, which is why its version is pinned.
declare module 'cosmiconfig/dist/ExplorerSync.js' {
  export class ExplorerSync {
    constructor(options: InternalOptionsSync);
    search(from: string): CosmiconfigResult;
  }
}
