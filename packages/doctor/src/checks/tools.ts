import type { Tool } from '@port-daddy/toolchain';
import { type Check, type Finding, fine, problem, warning } from '../finding.ts';

function judge({ name, wanted, origin, version, file, trouble }: Tool): Finding {
  if (trouble) return (origin === 'missing' ? problem : warning)(trouble.message, trouble.fix);
  if (origin === 'pending') return fine(`pd up will fetch ${wanted === '*' ? name : `${name} ${wanted}`}.`);
  if (origin === 'wrapper') return fine(`The project's wrapper brings ${name}.`);
  return fine(
    `${version ? `${name} ${version}` : name} is used, from ${origin === 'path' ? 'PATH' : 'the home'}: ${file}`,
  );
}

export const checkTools: Check = ({ project }) => {
  const findings = (project.value?.toolsets.tools ?? []).flatMap((tool) => [
    judge(tool),
    ...(tool.notes ?? []).map((note) => fine(note)),
  ]);
  return [...new Map(findings.map((finding) => [finding.message, finding])).values()];
};
