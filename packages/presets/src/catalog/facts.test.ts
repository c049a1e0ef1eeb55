import fs from 'node:fs';
import { oneOf } from '@port-daddy/system';
import { describe, expect, test } from 'vitest';
import { findPreset, impliedPort, presetOfPort, presetOfScheme, presets } from './presets.ts';

const items = (list = '') => list.match(/\S+/g) ?? [];
const protocol = (preset) => preset?.speaks ?? preset?.id;

test('every record in the folder is in the catalog', async () => {
  const folder = new URL('../servers/', import.meta.url);
  const files = fs.readdirSync(folder).filter((file) => !file.includes('.test.'));
  const modules = await Promise.all(files.map((file) => import(new URL(file, folder).pathname)));
  expect(new Set(modules.flatMap(Object.values))).toEqual(new Set(presets));
});

describe.each(presets)('the record of $id', (preset) => {
  const { port, signs, login = {}, docker } = preset;
  const url = (settings = {}) => preset.url({ port: 4000, ports: {}, settings });

  test('is the only one that knows its image', () => {
    const name = docker.image.split('/').at(-1).split(':')[0];
    expect(presets.filter((each) => oneOf(each.signs.images).test(name))).toEqual([preset]);
  });

  test('shares its port, drivers and programs only with a server of the same protocol', () => {
    const marks = (each) => [
      each.port,
      ...Object.values(each.signs.drivers).flatMap(items),
      ...items(each.signs.programs),
    ];
    const others = presets.filter((other) => protocol(other) !== protocol(preset));
    expect(others.flatMap(marks).filter((mark) => marks(preset).includes(mark))).toEqual([]);
    expect(protocol(presetOfPort(port))).toBe(preset.sharesPort ? undefined : protocol(preset));
    expect(findPreset(protocol(preset)).port).toBe(port);
  });

  test('knows its own URL and variables', () => {
    const [, scheme] = url().match(/^(?!http)(\w+):\/\//) ?? [];
    for (const each of [...(scheme ? [scheme] : []), ...Object.keys(preset.impliedPorts ?? {})]) {
      expect(protocol(presetOfScheme(each))).toBe(protocol(preset));
      expect(impliedPort(each)).toBeGreaterThan(0);
    }
    expect(items(signs.variables).some((name) => findPreset(protocol(preset)).signs.key.test(name))).toBe(true);
    expect(url()).toContain('127.0.0.1:4000');
  });

  test('hands each part of a login to its server', () => {
    const settings = Object.fromEntries(Object.entries(login).map(([part, name]) => [name, `my${part}`]));
    expect(Object.keys(preset.defaults)).toEqual(expect.arrayContaining(Object.values(login)));
    expect(preset.variables(settings)).toMatchObject(settings);
  });
});
