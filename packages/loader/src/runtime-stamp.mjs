// Plain JavaScript, because the build runs it too.
import { statSync } from 'node:fs';

/**
 * V8 checks only its own version and flags, and crashes on a cache from another release of Node or another processor.
 * The binary's size tells apart the builds of one release, such as a distribution's and the official one.
 */
export function runtimeStamp() {
  const size = statSync(process.execPath, { throwIfNoEntry: false })?.size;
  return `${process.version} ${process.platform} ${process.arch} ${size}`;
}
