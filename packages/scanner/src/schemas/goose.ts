import { standAlone } from './stand-alone.ts';

export const goose = standAlone({
  id: 'goose',
  library: /pressly\/goose/,
  inSource: /goose\.Up/,
  command: (folder) => `go run github.com/pressly/goose/v3/cmd/goose -dir ${folder} postgres "$DATABASE_URL" up`,
});
