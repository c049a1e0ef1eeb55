import { standAlone } from './stand-alone.ts';

export const entityFramework = standAlone({
  id: 'entity-framework',
  library: /^Microsoft\.EntityFrameworkCore|EntityFrameworkCore\.PostgreSQL/,
  inSource: /\.Migrate(Async)?\(|EnsureCreated|AddMigration/,
  command: () => 'dotnet tool restore && dotnet ef database update',
  pinnedBy: '.config/dotnet-tools.json',
});
