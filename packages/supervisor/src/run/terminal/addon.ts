import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';

const PACKAGE = '@lydell/node-pty';

let usable: Promise<string | undefined> | undefined;

async function locate(): Promise<string | undefined> {
  try {
    const wrapper = createRequire(import.meta.url).resolve(PACKAGE);
    const file = createRequire(wrapper).resolve(`${PACKAGE}-${process.platform}-${process.arch}/pty.node`);
    // Under another C library it is there and does not load, or crashes whoever tries.
    const failed = await new Promise((resolve) =>
      execFile(process.execPath, ['-e', 'require(process.argv[1]).open(80, 24)', file], { env: {} }, resolve),
    );
    return failed ? undefined : file;
  } catch {
    return undefined;
  }
}

/** The file of the native addon that opens terminals, if it works here. */
export async function findAddon(): Promise<string | undefined> {
  usable ??= locate();
  const file = await usable;
  if (!file) usable = undefined;
  return file;
}

export const NO_ADDON = `A terminal needs the native addon ${PACKAGE}, which is missing or does not load here. Install Port Daddy again without --omit=optional; there is no build for musl.`;
