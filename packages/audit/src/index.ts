export type { Audit, AuditedPort } from './audit.ts';
export { auditFolder } from './audit.ts';
