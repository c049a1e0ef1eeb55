import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Hands a URL to $BROWSER or the system's opener, and tells whether there was one. */
export async function openInBrowser(url: string): Promise<boolean> {
  const { BROWSER, WSL_DISTRO_NAME } = process.env;
  const system = process.platform === 'darwin' ? 'open' : WSL_DISTRO_NAME ? 'explorer.exe' : 'xdg-open';
  const child = spawn(BROWSER || system, [url], { stdio: 'ignore', detached: true });
  child.unref();
  return once(child, 'spawn').then(
    () => true,
    () => false,
  );
}
