import { goMigrator } from './go-migrator.ts';

const AS_URL = { MIGRATION_URL: 'mysql://localhost' };

export const dbmate = goMigrator({
  id: 'go-dbmate',
  owns: (_, sql) => /^-- *migrate:up/m.test(sql),
  inSource: /amacneil\/dbmate/,
  // Its makers publish it on npm, ready built.
  command({ dialect, folder, address }) {
    const url = { postgres: address, mysql: '$MIGRATION_URL', sqlite: `sqlite:${address}` }[dialect];
    return `npx --yes dbmate@2 --url "${url}" --migrations-dir ${folder} --no-dump-schema up`;
  },
  reads: { mysql: AS_URL, mariadb: AS_URL },
});
