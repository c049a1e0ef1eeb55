import { frameworkRows } from '@port-daddy/frameworks';

// biome-ignore format: one row a line
export const FRAMEWORKS = frameworkRows({ type: 'browser' }, [
  ['hugo', 'Hugo', '', 'hugo server --port ${PORT}', 1313, { marker: '`hugo.toml`, or a `config.toml` with `baseURL`' }],
  ['mkdocs', 'MkDocs', '', '<python> -m mkdocs serve --dev-addr 127.0.0.1:${PORT}', 8000, { marker: '`mkdocs.yml`' }],
]);
