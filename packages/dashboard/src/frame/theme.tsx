import { IconButton } from '../icons.tsx';
import { readStored, store } from '../stored.ts';

const root = document.documentElement;

export function applyStoredTheme(): void {
  root.dataset.theme = readStored('theme') ?? 'system';
}

/** Switching back to the system's theme follows the system again. */
function switchTheme(): void {
  const [system, other] = matchMedia('(prefers-color-scheme: dark)').matches ? ['dark', 'light'] : ['light', 'dark'];
  const shown = root.dataset.theme === 'system' ? system : root.dataset.theme;
  store('theme', shown === system ? other : 'system');
  applyStoredTheme();
}

export function ThemeSwitch() {
  return <IconButton name="theme" label="Switch between light and dark" onClick={switchTheme} />;
}
