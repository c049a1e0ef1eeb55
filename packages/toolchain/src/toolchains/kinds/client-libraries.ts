import path from 'node:path';
import type { Toolchain } from '../toolchain.ts';
import { compilerIfLacking } from './compiled.ts';

/** A database's client library, which drivers without a wheel are compiled against. `command` tells a build where it is. */
function clientLibrary(name: string, command: string, install: string): Toolchain {
  return {
    commands: [command],
    install,
    package: name,
    needs: compilerIfLacking,
    equip({ stored }, { env }) {
      if (!stored) return {};
      const lib = path.join(stored.dir, 'lib');
      // What is built has to find the library again when it is loaded.
      const flags = `-L${lib} -Wl,-rpath,${lib}`;
      const forMysql = {
        MYSQLCLIENT_CFLAGS: `-I${path.join(stored.dir, 'include')} -I${path.join(stored.dir, 'include/mysql')}`,
        MYSQLCLIENT_LDFLAGS: `${flags} -lmysqlclient`,
      };
      return {
        variables: { LDFLAGS: `${env.LDFLAGS ?? ''} ${flags}`.trim(), ...(name === 'mysql-devel' && forMysql) },
      };
    },
  };
}

export const libpq = clientLibrary('libpq', 'pg_config', 'Install libpq, as with: apt install libpq-dev');
export const mysqlDevel = clientLibrary(
  'mysql-devel',
  'mysql_config',
  "Install MySQL's client library, as with: apt install default-libmysqlclient-dev pkg-config",
);
