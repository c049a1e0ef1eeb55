import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expandValue } from './expand.ts';
import { expandCommand } from './expand-command.ts';

const awkward = fc.string({
  unit: fc.constantFrom(...'$\'"`\\(){}:-; \n*&é!#a', '$(false)', '${A}'),
  minLength: 1,
  maxLength: 12,
});

test('doubling every dollar keeps any text as it is', () => {
  fc.assert(
    fc.property(awkward, (text) => expandValue(text.replaceAll('$', '$$$$'), () => 'wrong') === text),
    { seed: 1, numRuns: 500 },
  );
});

test('what a variable holds is never expanded again', () => {
  const lookup = (text) => (name) => (name === 'A' ? text : undefined);
  fc.assert(
    fc.property(awkward, (text) => expandValue('<${A}|${B:-${A}}>', lookup(text)) === `<${text}|${text}>`),
    { seed: 2, numRuns: 500 },
  );
});

test('a value reaches a real shell as text, wherever it stands in a command', () => {
  const places = [
    '${V}',
    '"${V}"',
    "'${V}'",
    '"$(printf %s. ${V})"',
    '"$(printf %s. "${V}")"',
    `"it's \${V}"`,
    `\\'\${V}`,
    `'"'\${V}`,
  ];
  const command = `printf '%s\\0' ${places.join(' ')}`;
  const property = fc.property(awkward, (value) => {
    const words = execFileSync('sh', ['-c', expandCommand(command, () => value)], { encoding: 'utf8' }).split('\0');
    expect(words).toEqual([
      value,
      value,
      value,
      `${value}.`,
      `${value}.`,
      `it's ${value}`,
      `'${value}`,
      `"${value}`,
      '',
    ]);
  });
  fc.assert(property, { seed: 3, numRuns: 60 });
});

test('an escaped reference, and an unclosed one, are left alone', () => {
  expect(expandCommand('echo \\${PORT} ${PORT}', () => '1')).toBe('echo \\${PORT} 1');
  expect(expandValue('${A} ${B', () => 'a')).toBe('a ${B');
});
