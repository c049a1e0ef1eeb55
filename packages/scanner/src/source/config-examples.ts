import { remembered } from '../files/data.ts';
import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';

const MARK = /[._-](example|sample|dist|template)(?=\.|$)/;
const EXAMPLE =
  /^(?!\.?env|docker|compose|.*(prod|test|deploy|nginx|phpunit))(?=.*\.(json5?|ya?ml|toml|[jt]s|py|exs|php|ini|properties)\b).*[._-](example|sample|dist|template)(\.\w+)?$/;

export const SETTINGS_FOLDERS = ['etc', 'config', 'configs', 'conf', 'configuration'];

/** The examples of a folder's config files that git ignores, such as `config/database.yml.example`. */
export const configExamples = remembered((repo: Repository, dir): { from: string; to: string }[] =>
  ['.', ...SETTINGS_FOLDERS, 'src', 'src/config', 'src/environments', 'src/main/resources']
    .flatMap((folder) => repo.filesIn(join(dir, folder), EXAMPLE))
    .map((from) => ({ from, to: from.replace(/[^/]+$/, (name) => name.replace(MARK, '')) }))
    .filter(({ to }) => repo.wouldIgnore(to)),
);
