import { expect, test } from 'vitest';
import { allIn, versions } from '../testing/fixture.ts';

const project = (scripts, files) =>
  allIn({
    'package.json': {
      scripts: { dev: 'node main.js', ...scripts },
      dependencies: versions('express pg sequelize sequelize-cli'),
    },
    'main.js': "require('./src/db.js'); app.listen(process.env.PORT);",
    '.sequelizerc': "module.exports = { config: path.resolve('src', 'db.js') };",
    'src/db.js':
      'module.exports = {\n username: process.env.DB_USER,\n database: process.env.DB_NAME,\n host: process.env.DB_HOST,\n dialect: process.env.DB_KIND,\n};',
    'migrations/1.js': '',
    ...files,
  });

test('a config that .sequelizerc names, with a host and no port, migrates on the usual port', async () => {
  const { migrate, postgres } = await project({}, {});
  expect([migrate.autostart, migrate.env.DB_KIND, postgres.port]).toEqual([undefined, 'postgres', 5432]);
});

test.each([
  ['', false],
  ['Run the migrations first.', undefined],
])('beside an ORM that syncs, with the guide "%s", the migration has autostart %s', async (guide, autostart) => {
  const { migrate } = await project({}, { 'README.md': guide, 'src/app.js': 'sequelize.sync({ alter: true });' });
  expect(migrate.autostart).toBe(autostart);
});

test('a seed that takes arguments is left to a person', async () => {
  const seed = "require('./src/db.js'); if (!process.argv[2]) throw new Error('Missing arguments');";
  expect((await project({ seed: 'node seed.js' }, { 'seed.js': seed })).seed.notes[0]).toMatch(/it takes arguments/);
});

test('an install that migrates waits for the database, and is wired to it', async () => {
  const { install } = await project({ postinstall: 'sequelize-cli db:migrate' }, {});
  expect(install).toMatchObject({ needs: ['postgres'], env: { DB_HOST: '127.0.0.1' } });
});
