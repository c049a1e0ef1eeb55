import { execFileSync } from 'node:child_process';
import { parse } from 'dotenv';
import { expand } from 'dotenv-expand';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expandCompose, expandDotenv, expandExample, expandValue } from './expand.ts';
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

test('a value stays text in here-documents and backquotes, and after a comment', () => {
  const commands = [
    'cat <<EOF\n${V}\nEOF',
    "cat <<'EOF'\n${V}\nEOF",
    'cat <<-\\EOF\n\t${V}\n\tEOF',
    'cat << EOF\n$(printf %s ${V})\nEOF',
    ": <<A; cat <<B\nit's\nA\n${V}\nB",
    ': <<A\n"\nA\nprintf "%s\\n" ${V}',
    'printf "%s\\n" "$(cat <<EOF\n${V}\nEOF\n)"',
    'x=`printf %s ${V}`; printf "%s\\n" "$x"',
    '# it\'s\nprintf "%s\\n" ${V}',
    ': $((1 << 2))\nprintf "%s\\n" ${V}',
  ];
  const property = fc.property(awkward, (text) => {
    const value = text.replaceAll('\n', '');
    const script = expandCommand(commands.join('\n'), () => value);
    expect(execFileSync('sh', ['-c', script], { encoding: 'utf8' })).toBe(`${value}\n`.repeat(commands.length));
  });
  fc.assert(property, { seed: 4, numRuns: 40 });
  expect(expandCommand('cat <<E\n${V}\nE', () => 'a\nE\nb')).toBe('cat <<E\na%0AE%0Ab\nE');
});

test('the operators mean what they do in a shell', () => {
  const env = { SET: 'v', EMPTY: '', URL_PREFIX: '/p' };
  const names = [...Object.keys(env), 'UNSET', 'PORT_NUMBER'];
  const text = names.flatMap((name) => ['-', ':-', '+', ':+'].map((sign) => `\${${name}${sign}<\${SET}>}`)).join('|');
  const expected = execFileSync('/bin/sh', ['-c', `printf %s "${text}"`], { env, encoding: 'utf8' });
  expect(expandValue(text, (name) => env[name])).toBe(expected);
  expect(expandDotenv(text, (name) => env[name])).toBe(expected);

  const missing = [];
  expandValue(
    '${SET:?a}${EMPTY?b}${EMPTY:?c}${UNSET?d}${SET:-${UNSET?e}}',
    (name) => env[name],
    (_, why) => missing.push(why),
  );
  expect(missing).toEqual(['c', 'd']);
});

test('a dash in the name of a service starts no default', () => {
  const ports = { 'PORT_fraud-detection': '1', PORT_fraud: '2' };
  expect(expandValue('${PORT_fraud-detection} ${PORT_fraud-detection:-9}', (name) => ports[name])).toBe('1 1');
});

test('a dollar sign is written as each reader of the file expects it', () => {
  const none = () => undefined;
  const { parsed } = expand({ parsed: parse('A=pa\\$word'), processEnv: {} });
  expect(parsed.A).toBe('pa$word');
  expect(expandDotenv('pa\\$word', none)).toBe(parsed.A);
  // As compose-go 2.9 reads them.
  expect(['pa\\$word', 'pa$$word'].map((text) => expandCompose(text, none))).toEqual(['pa\\', 'pa$word']);
  expect(['pa\\$word', 'pa$$word'].map((text) => expandExample(text, none))).toEqual(['pa$word', 'pa$word']);
});
