import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { loadConfig } from '@port-daddy/config';
import { planPorts, planStart } from '@port-daddy/planner';
import { onTestFinished } from 'vitest';
import { planUpdate, saveUpdate, scanRepository } from '../index.ts';

/** Writes text or bytes as they are, and anything else as JSON. */
export function write(root: string, files: Record<string, unknown>) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(root, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(
      file,
      typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content),
    );
  }
  return root;
}

export function repository(files: Record<string, unknown>, name = 'shop') {
  const base = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pd-scan-')));
  onTestFinished(() => fs.rmSync(base, { recursive: true, force: true }));
  fs.mkdirSync(path.join(base, name, '.git'), { recursive: true });
  return write(path.join(base, name), files);
}

const byName = (services) => Object.fromEntries(services.map((service) => [service.name, service]));

/** Scans and saves, and fails unless what was written loads and plans. Nearly everything has an install, so only `all` shows those. */
export async function scanAndSave(root: string, options = {}) {
  const scan = scanRepository(root);
  const all = byName(scan.services);
  const isNoInstall = (name: string) => all[name].chore !== 'install';
  const services = byName(
    scan.services
      .filter(({ name }) => isNoInstall(name))
      .map((service) => ({ ...service, needs: service.needs.filter(isNoInstall) })),
  );
  if (scan.services.length === 0) return { ...scan, services, all };
  const update = await planUpdate(scan, options);
  const backup = saveUpdate(update);
  const config = await loadConfig({ cwd: root, env: { PATH: '/bin' } });
  planStart(config);
  planPorts(config);
  return { ...scan, services, all, update, backup, config, text: fs.readFileSync(update.file, 'utf8') };
}

export const scanned = (files: Record<string, unknown>) => scanAndSave(repository(files));
export const servicesIn = async (files: Record<string, unknown>) => (await scanned(files)).services;
export const allIn = async (files: Record<string, unknown>) => (await scanned(files)).all;
export const namesIn = async (files: Record<string, unknown>) => Object.keys(await servicesIn(files));

export const versions = (names: string) =>
  Object.fromEntries(
    names
      .split(' ')
      .filter(Boolean)
      .map((name) => [name, '*']),
  );

/** A package.json whose `dev` script is `dev`. */
export const pkg = (dev: string, dependencies = '', rest = {}) => ({
  scripts: { dev },
  dependencies: versions(dependencies),
  ...rest,
});

/** The files of a small Express service. */
export const express = (dir: string, dependencies = '', source = '') => ({
  [`${dir}/package.json`]: pkg('node server.js', `express ${dependencies}`, { name: path.basename(dir) }),
  [`${dir}/server.js`]: `const app = express();\n${source}\napp.listen(process.env.PORT);`,
});

export const vite = (dir: string) => ({ [`${dir}/package.json`]: pkg('vite', 'vite'), [`${dir}/index.html`]: '<p>' });
