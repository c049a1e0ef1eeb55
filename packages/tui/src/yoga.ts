// Stands in for `yoga-layout` in the bundle. The original awaits its WebAssembly at the top level.
import { loadYoga as load } from 'yoga-layout/load';

const yoga = {};
export default yoga;

export async function loadYoga(): Promise<void> {
  Object.assign(yoga, await load());
}
