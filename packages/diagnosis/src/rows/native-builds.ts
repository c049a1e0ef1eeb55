import type { OutputRow } from '../scene.ts';

/** What a package's build asks of the machine. Whatever is reported after such a line only follows from it. */
function lacks(id: string, symptoms: RegExp[], cause: string, fix: string): OutputRow {
  return { id, symptoms, isRoot: true, advise: () => ({ cause, fix }) };
}

export const NATIVE_BUILD_ROWS: OutputRow[] = [
  lacks(
    'no pg_config',
    [/pg_config executable not found|libpq-fe\.h: No such file/],
    "A package is built from source, and needs PostgreSQL's pg_config.",
    'Add "conda:libpq": "*" to "tools", or depend on psycopg2-binary in place of psycopg2.',
  ),
  lacks(
    'no MySQL client library',
    [/(?:mysql|mariadb)_config:? not found|Specify MYSQLCLIENT_CFLAGS/],
    "A package is built from source, and needs MySQL's client library.",
    'Install it: apt install pkg-config default-libmysqlclient-dev, or brew install pkgconf mysql.',
  ),
  lacks(
    'no OpenSSL',
    [/Could not find directory of OpenSSL installation/],
    "The crate openssl-sys needs OpenSSL's headers.",
    'Install them: apt install pkg-config libssl-dev, or brew install openssl.',
  ),
  lacks(
    'no database library',
    [/(?:cannot find|unable to find library|library not found for) -l(?:pq|sqlite3|mysqlclient)\b/],
    "A crate links to its database's C library, which is not installed.",
    'Install the one that the linker names: apt install libpq-dev, libsqlite3-dev or default-libmysqlclient-dev, or brew install libpq.',
  ),
  lacks(
    'no compiler',
    [
      /No such file or directory: '(?:[\w-]+-)?(?:g?cc|clang)'|command '(?:[\w-]+-)?(?:g?cc|clang)' failed: No such file/,
      /linker `cc` not found|cgo: C compiler "\S+" not found/,
    ],
    'It needs a C compiler, and there is none on PATH.',
    `Add "conda:c-compiler": "*" to "tools", or install the system's: apt install build-essential, or xcode-select --install.`,
  ),
];
