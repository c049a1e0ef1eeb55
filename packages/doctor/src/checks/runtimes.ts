import { describeRuntime } from '@port-daddy/presets';
import { type Check, fine, problem, warning } from '../finding.ts';
import { hasRuntime, nextRuntime } from '../service-runtimes.ts';

export const checkRuntimes: Check = ({ project: { value: project }, source: { env } }) => {
  if (!project) return [];
  const { config, environment } = project;
  const services = [...config.services.values()];
  return Promise.all(
    services.filter(hasRuntime).map(async (service) => {
      const { name, source, autostart } = service;
      const runtime = await nextRuntime(service, config, environment, env);
      if (!('reason' in runtime)) return fine(`${name}: ${describeRuntime(runtime)}.`);
      const what = source.type === 'preset' ? `The ${source.use} preset` : 'The image';
      const isWanted = autostart !== false || services.some(({ needs }) => needs.includes(name));
      return (isWanted ? problem : warning)(
        `${what} cannot run: ${runtime.reason} (for ${name}).`,
        `${runtime.remedy}.`,
      );
    }),
  );
};
