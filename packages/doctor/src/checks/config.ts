import path from 'node:path';
import type { Problem } from '@port-daddy/config';
import { count, errorCode, errorMessage, PortDaddyError } from '@port-daddy/system';
import { type Check, orFine, problem, skipped, warning } from '../finding.ts';

export const checkConfig: Check = ({ source: { cwd }, project: { value, error } }) => {
  const placed = ({ file, line, message }: Problem) =>
    `${path.relative(cwd, file)}${line ? `:${line}` : ''}: ${message}`;
  if (errorCode(error) === 'NO_CONFIG') return [skipped('There is no config here. pd scan writes one.')];
  if (!value) {
    const problems = error instanceof PortDaddyError ? (error.details.problems as Problem[] | undefined) : undefined;
    return (
      problems?.map((each) => problem(placed(each), each.fix)) ?? [problem(errorMessage(error), 'Correct the config.')]
    );
  }
  const { file, services, warnings } = value.config;
  return orFine(
    warnings.map((each) => (each.prevents?.length ? problem : warning)(placed(each), each.fix)),
    `${path.relative(cwd, file)} is valid: ${count(services.size, 'service')}.`,
  );
};
