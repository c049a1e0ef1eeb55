import { escapeDollars } from '../files/interpolate.ts';
import { addressOf } from '../model/address.ts';
import type { Program } from '../model/program.ts';
import type { Inferred } from '../needs/infer.ts';
import { envSettingsIn } from '../source/env-examples.ts';

const FOR_THE_CONTAINER =
  /(^|_)(ENV|ENVIRONMENT|PORT|HOST(NAME)?|PATH|DIR|HOME|PROFILES?(_ACTIVE)?|OPTIONS|OPTS|DOCKER\w*)$/;

/** Hands a program the plain values that only its container has, such as a secret for development. */
export function addContainerSettings({ programs, stack, settingsOf }: Inferred): void {
  for (const app of programs.filter(({ chore }) => !chore)) {
    const settings = settingsOf(app);
    const stated = new Set(
      [...envSettingsIn(settings.repo, app.dir), ...envSettingsIn(settings.repo, '.')].map(({ key }) => key),
    );
    const fromCompose = settings.containers.flatMap(({ environment }) => [...environment.values()]);
    const plain = fromCompose.filter(
      (setting) =>
        setting.value &&
        !setting.secret &&
        !stated.has(setting.key) &&
        !FOR_THE_CONTAINER.test(setting.key) &&
        !setting.value.startsWith('/') &&
        !addressOf(setting, fromCompose) &&
        settings.mentions(setting.key),
    );
    const users: Program[] = programs.filter((other) => other === app || (other.chore && other.dir === app.dir));
    for (const user of users)
      for (const { key, value } of plain) stack.wire(user, key, app, () => escapeDollars(value));
  }
}
