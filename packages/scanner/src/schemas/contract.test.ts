import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { findServices } from '../ecosystems/all.ts';
import { openRepository } from '../open.ts';
import { express, repository } from '../testing/fixture.ts';
import { schemaTools } from './all.ts';

test('every tool that a file here defines is in the list, under an id of its own', async () => {
  const files = fs.readdirSync(import.meta.dirname).filter((name) => /(?<!\.test)\.ts$/.test(name));
  const modules = await Promise.all(files.map((name) => import(path.join(import.meta.dirname, name))));
  const defined = modules.flatMap((module) => Object.values(module).flat()).filter((value) => value.id);
  expect(new Set(defined)).toEqual(new Set(schemaTools));
  expect(new Set(schemaTools.map(({ id }) => id)).size).toBe(schemaTools.length);
});

test.each(schemaTools)('$id can be detected, and offers nothing to a service that does not use it', (tool) => {
  const repo = openRepository(repository(express('api', 'pg')));
  const [app] = findServices(repo);
  expect(tool.inApplication ?? tool.inPackage).toBeTypeOf('function');
  expect(tool.inApplication?.(repo, app)?.migrate?.()).toBeUndefined();
  expect(tool.declaredFor?.(repo, app) ?? []).toEqual([]);
});
