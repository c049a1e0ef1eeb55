export { installerAfterFailure, installerFor, installs } from './commands/installers.ts';
export type { NodeManager } from './commands/managers.ts';
export {
  ANY_NODE_MANAGER,
  ANY_NODE_RUNNER,
  isNodeManager,
  NODE_MANAGERS,
  PACKAGE_MANAGERS,
} from './commands/managers.ts';
export type { MissingTool } from './commands/missing-tool.ts';
export { missingTool } from './commands/missing-tool.ts';
export type { Place } from './commands/pieces.ts';
export { piecesOf, variableName } from './commands/pieces.ts';
export { programsIn, SHELL_WORDS } from './commands/programs-in.ts';
export { bareSyntax, fromProgram, splitCommands } from './commands/shell-words.ts';
export { findInstaller, INSTALLER_ADVICE } from './conda/installer.ts';
export type { CondaRequest } from './conda/source.ts';
export { condaSource } from './conda/source.ts';
export type { CondaPackage, StoredEnvironment } from './conda/store.ts';
export type { PackageRequest, StoredPackage } from './npm/store.ts';
export { fetchPackage, npmSource, storedPackages } from './npm/store.ts';
export type { Context } from './programs.ts';
export { locate } from './programs.ts';
export { namesAScript } from './scripts/call.ts';
export type { ScriptPlan, Step } from './scripts/plan.ts';
export { planScript } from './scripts/plan.ts';
export type { PathRequest } from './sources/path.ts';
export { pathSource } from './sources/path.ts';
export type { FetchingSource, Source, Stored, Supply } from './sources/source.ts';
export { noteUse, pin, pinnedRoot } from './sources/usage.ts';
export { commandsOf } from './tools/catalog.ts';
export type { Toolset } from './tools/provide.ts';
export { findTools, provideTools } from './tools/provide.ts';
export type { Tool, ToolContext } from './tools/tool.ts';
export type { ToolUser } from './tools/toolsets.ts';
export { Toolsets } from './tools/toolsets.ts';
export type { Holders } from './upkeep/holds.ts';
export { findHolds } from './upkeep/holds.ts';
export type { FetchedTool } from './upkeep/inventory.ts';
export { fetchedTools, sizeOf } from './upkeep/inventory.ts';
export { leftovers, pruneTools, sizeApartFrom } from './upkeep/prune.ts';
export type { Update } from './upkeep/update.ts';
export { updateTools } from './upkeep/update.ts';
