import { findInSource } from '../source/source-files.ts';
import type { SchemaTool } from './schema-tool.ts';

export const django: SchemaTool = {
  id: 'django',
  inApplication(repo, app) {
    if (app.framework.id !== 'django') return undefined;
    const connects = app.sources().filter((file) => /settings/.test(file) && !/prod|test/.test(file));
    if (connects.length > 0 && !findInSource(repo, connects, /DATABASES/)) return undefined;
    const isFile =
      app.uses.has('sqlite') && findInSource(repo, connects, /["']NAME["']:.*?["']([\w-]+\.(?:sqlite3?|db))["']/);
    return {
      migrate: () => ({
        file: app.evidence[0]?.file ?? app.dir,
        cmd: `${app.interpreter} ${app.target} migrate --noinput`,
        inputs: ['**/migrations/*.py', 'requirements*.txt', '*.lock'],
        outputs: isFile ? [`**/${isFile.match[1]}`] : undefined,
        connects,
      }),
    };
  },
};
