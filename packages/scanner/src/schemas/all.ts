import { activeRecord } from './active-record.ts';
import { aerich } from './aerich.ts';
import { alembic } from './alembic.ts';
import { d1 } from './d1.ts';
import { dbmate } from './dbmate.ts';
import { diesel } from './diesel.ts';
import { django } from './django.ts';
import { doctrine } from './doctrine.ts';
import { drizzle } from './drizzle.ts';
import { ecto } from './ecto.ts';
import { eloquent } from './eloquent.ts';
import { entityFramework } from './entity-framework.ts';
import { namedGoCommands, writtenGoCommands } from './go-commands.ts';
import { golangMigrate } from './golang-migrate.ts';
import { goose } from './goose.ts';
import { flyway, liquibase } from './maven-plugins.ts';
import { packageScripts, packageTools } from './package-tools.ts';
import { prisma } from './prisma.ts';
import { pythonScripts } from './python-scripts.ts';
import type { SchemaTool } from './schema-tool.ts';
import { seaOrm } from './sea-orm.ts';
import { sqlMigrate } from './sql-migrate.ts';
import { sqlx } from './sqlx.ts';
import { tern } from './tern.ts';

/** Where a project has several, the first counts. */
export const schemaTools: readonly SchemaTool[] = [
  django,
  alembic,
  aerich,
  pythonScripts,
  activeRecord,
  eloquent,
  doctrine,
  ecto,
  sqlx,
  diesel,
  seaOrm,
  entityFramework,
  flyway,
  liquibase,
  writtenGoCommands,
  goose,
  golangMigrate,
  tern,
  dbmate,
  sqlMigrate,
  namedGoCommands,
  d1,
  prisma,
  drizzle,
  ...packageTools,
  packageScripts,
];
