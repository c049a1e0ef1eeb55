import { remembered } from '../files/data.ts';
import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';

const MARK = /[._-](example|sample|dist|template)(?=\.|$)/;
const EXAMPLE =
  /^(?!\.?env|docker|compose|.*(prod|test|deploy|nginx|phpunit))(?=.*\.(json5?|ya?ml|toml|[jt]s|py|exs|php|ini|properties)\b).*[._-](example|sample|dist|template)(\.\w+)?$/;

export const SETTINGS_FOLDERS = ['etc', 'config', 'configs', 'conf', 'configuration', 'setting', 'settings'];

/** Where a package below a folder keeps its settings, as a module or as a package. */
function settingsPackages(repo: Repository, dir: string): string[] {
  const packages = repo.foldersIn(dir).filter((folder) => repo.has(join(folder, '__init__.py')));
  return packages.flatMap((folder) => [folder, join(folder, 'settings')]);
}

/** The examples of a folder's config files that git ignores, such as `config/database.yml.example`. */
export const configExamples = remembered((repo: Repository, dir): { from: string; to: string }[] =>
  ['.', ...SETTINGS_FOLDERS, 'src', 'src/config', 'src/environments', 'src/main/resources']
    .map((folder) => join(dir, folder))
    .concat(settingsPackages(repo, dir))
    .filter((folder, index, all) => all.indexOf(folder) === index)
    .flatMap((folder) => repo.filesIn(folder, EXAMPLE))
    .map((from) => ({ from, to: from.replace(/[^/]+$/, (name) => name.replace(MARK, '')) }))
    .filter(({ to }) => repo.wouldIgnore(to)),
);
