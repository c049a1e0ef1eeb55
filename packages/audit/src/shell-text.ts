import type { Mention } from './mention.ts';

/** The variables that say where a program itself listens, unlike DB_PORT or SMTP_PORT. */
const OWN_PORT =
  /^((APP|SERVER|HTTPS?|WEB|LISTEN|DEV|DEV_SERVER|VITE|NUXT|NITRO|ROCKET|FLASK_RUN|UVICORN|PHX|GRPC)_)?PORT$/i;
const OWN_ADDRESS = /(^|_)(LISTEN|BIND)(_|$)|^(ADDR|ASPNETCORE_URLS)$/i;
const FALLBACK = String.raw`["']?(?:\$\{\w+:?[-=])?`;
const NUMBER = String.raw`(?<port>\d{2,5})(?![\w-]|\.\d)`;

const ASSIGNMENT = new RegExp(
  String.raw`(?<![\w{-])(?<variable>(?:\w+_)?PORT(?:_\w+)?)\s*[?:]?=\s*${FALLBACK}${NUMBER}`,
  'gi',
);
const PUBLISHED = new RegExp(String.raw`\s(?:-p|--publish)[ =]${FALLBACK}(?:[\d.]+:)?${NUMBER}\}?:\d`, 'g');
const FLAG = new RegExp(
  String.raw`\s(?:--(?:[\w.-]+[.-])?port[ =]|--listen[ =]|--inspect(?:-brk)?=|-[pl][ =]|(?:http\.server|runserver) )${FALLBACK}${NUMBER}(?![:/])`,
  'g',
);
const ADDRESS = new RegExp(String.raw`(?:\blocalhost|\b127\.0\.0\.1|\b0\.0\.0\.0|\[::1?\]|://[*+]):${NUMBER}`, 'g');

const CLIENT =
  /\b(psql|pg_\w+|createdb|mysql\w*|mongosh?|redis-cli|ssh|scp|nc|wait-port|kill-port|lsof|ngrok)\b[^;&|]*$/;
const NO_PORTS = /\b(mkdir|kill|ps|tsc|xargs|cp|head|tail|wc|top|nice)\b[^;&|]*$/;
const BINDS = /(--bind|-b|--listen|--addr|--urls|--dev-addr|-S|runserver|--inspect(-brk)?)[ =]\S*$/;

/** The ports in one line of shell or of an env file. `name` is for those that no variable names. */
export function mentionsInLine(text: string, line: number, name: string): Mention[] {
  const found = new Map<number, Mention>();
  const collect = (pattern: RegExp, judge: (before: string, variable?: string) => Mention['role'] | undefined) => {
    for (const { groups: { port, variable } = {}, index } of text.matchAll(pattern)) {
      const role = judge(text.slice(Math.max(0, index - 300), index), variable);
      if (role && found.get(Number(port))?.role !== 'listens')
        found.set(Number(port), { port: Number(port), protocol: 'tcp', line, role, name: variable ?? name });
    }
  };
  collect(ASSIGNMENT, (_, variable = '') => (OWN_PORT.test(variable) ? 'listens' : 'uses'));
  collect(PUBLISHED, () => 'listens');
  collect(FLAG, (before) => (NO_PORTS.test(before) ? undefined : CLIENT.test(before) ? 'uses' : 'listens'));
  collect(ADDRESS, (before) => (BINDS.test(before) || OWN_ADDRESS.test(name) ? 'listens' : 'uses'));
  return [...found.values()];
}

/** Env files, shell scripts, Makefiles and Procfiles. In a Procfile each line is a program of its own. */
export function mentionsInLines(text: string, isProcfile = false): Mention[] {
  return text.split('\n').flatMap((written, index) => {
    const line = written.slice(0, 10_000).replace(/(^|\s)#.*/, '');
    const name = line.match(/[A-Za-z_][\w.-]*/g)?.find((word) => !/^(export|exec)$/.test(word)) ?? '';
    return mentionsInLine(line, index + 1, name).map((mention) =>
      isProcfile ? { ...mention, name, program: name } : mention,
    );
  });
}
