export type { LogArchive } from './archive.ts';
export { Bookmarks } from './bookmarks.ts';
export type { LogRecord } from './records.ts';
export type { SpoolWriter } from './service-log.ts';
export { ServiceLog } from './service-log.ts';
