import { ecosystems } from '../ecosystems/all.ts';
import { unique } from '../files/data.ts';
import { upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import { isPage } from '../model/pages.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { configExamples } from '../source/config-examples.ts';
import { envSettingsIn, firstOfEach } from '../source/env-examples.ts';
import type { Read } from '../source/environment.ts';
import { environmentOf } from '../source/environment.ts';
import { guideSettingsIn } from '../source/guide-settings.ts';
import { CONFIGURES, libraryFiles } from '../source/source-files.ts';
import { variablesIn } from '../source/variables.ts';
import { browserAddresses, defaultsInSource, PUBLIC_PREFIXES, proxies } from './source-settings.ts';

/** Most variables are read at start-up, and searching there spares reading the rest. */
export type Reach = 'start-up' | 'everywhere';

/** All that a repository says about one program's surroundings. */
export class ProgramSettings {
  /** Those that are surely its own. */
  readonly own: Setting[];
  /** Those of env files above it, which serve other programs too. */
  readonly shared: Setting[];
  readonly all: Setting[];
  /** The files in which it most likely reads its settings. */
  readonly startUp: string[];
  private readonly typed: Setting[];
  private surelyRead?: Map<string, Read>;
  private readonly words = new Map<Reach, Map<string, string>>();

  constructor(
    readonly repo: Repository,
    private readonly program: Program,
    readonly containers: readonly ComposeService[],
  ) {
    const { dir } = program;
    this.startUp = [
      ...(program.connects ?? []),
      ...configExamples(repo, dir).map(({ from }) => from),
      ...program
        .sources()
        .slice(0, 40)
        .filter((file, index) => index < 3 || CONFIGURES.test(file.slice(dir.length - 1))),
    ];
    this.typed = ecosystems.flatMap(({ typedSettings }) => typedSettings?.(repo, program, this.startUp) ?? []);
    const inBrowser = isPage(program) ? browserAddresses(repo, program) : [];
    const unseen = new Set(
      [...inBrowser, ...program.settings].filter(({ variable }) => !variable).map(({ key }) => key),
    );
    const above = firstOfEach(
      [...upward(dir).slice(1), ...program.libraries].flatMap((folder) => envSettingsIn(repo, folder)),
    );
    // An example says more than a default in the source.
    const stated = new Map(above.filter(({ value }) => value).map((setting) => [setting.key, setting]));
    const inSource = [...this.typed, ...proxies(repo, dir), ...inBrowser, ...defaultsInSource(repo, this.startUp)];
    this.own = firstOfEach([
      ...program.settings.filter(({ key }) => key in (program.given ?? {})),
      ...containers.flatMap(({ environment }) => [...environment.values()]).filter(({ key }) => !unseen.has(key)),
      ...envSettingsIn(repo, dir).filter(({ key }) => !unseen.has(key)),
      ...program.settings,
      ...inSource.map((setting) => (setting.variable && stated.get(setting.key)) || setting),
    ]);
    const taken = new Set(this.own.filter(({ value }) => value).map(({ key }) => key));
    const hasEnvFile = above.length > 0 || envSettingsIn(repo, dir).length > 0;
    this.shared = (hasEnvFile ? above : this.fromGuides()).filter(({ key }) => !taken.has(key));
    this.all = [...this.own, ...this.shared];
  }

  /** Instructions list the variables of every program, and of deployments too. */
  private fromGuides(): Setting[] {
    const listed = firstOfEach(upward(this.program.dir).flatMap((folder) => guideSettingsIn(this.repo, folder)));
    return listed.filter(({ key }) => this.environment().has(key));
  }

  /** The variables that it surely reads. */
  environment(): ReadonlyMap<string, Read> {
    const { repo, program } = this;
    this.surelyRead ??= environmentOf(
      repo,
      unique([...this.startUp, ...program.sources(), ...libraryFiles(repo, program.libraries, 12)]),
      [...this.typed, ...program.settings].filter(({ value, optional }) => !value && !optional),
    );
    return this.surelyRead;
  }

  mentions(variable: string): boolean {
    return this.mentioned('start-up').has(variable) || this.mentioned('everywhere').has(variable);
  }

  reads({ key }: Setting): boolean {
    return PUBLIC_PREFIXES[this.program.framework.id]?.test(key) || this.mentions(key);
  }

  /** Every variable that its source reads, with the first file that does. */
  mentioned(reach: Reach): Map<string, string> {
    const known = this.words.get(reach);
    if (known) return known;
    const { repo, program } = this;
    const [own, perLibrary] = reach === 'start-up' ? [this.startUp, 3] : [[...this.startUp, ...program.sources()], 12];
    // An env example chooses a preset too, and reads nothing.
    const choosers = [...program.uses.values()].filter((file) => !/(^|\/)\.?env[^/]*$/.test(file));
    const files = [...own, ...choosers, ...libraryFiles(repo, program.libraries, perLibrary)];
    const prefixed = new Set(this.typed.map(({ file }) => file));
    const words = [
      ...this.typed.flatMap(({ variable, file }) => (variable ? [[variable, file] as const] : [])),
      ...files.flatMap((file) =>
        variablesIn(repo, file)
          .filter((word) => !prefixed.has(file) || !this.typed.some(({ key }) => key !== word && key.endsWith(word)))
          .map((word) => [word, file] as const),
      ),
    ];
    this.words.set(reach, new Map(words.reverse()));
    return this.mentioned(reach);
  }
}
