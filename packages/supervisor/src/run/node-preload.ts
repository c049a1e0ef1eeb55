import fs from 'node:fs';
import path from 'node:path';
import { shellQuote, shortHash, writeFileAtomic } from '@port-daddy/system';
import type { Command } from './script.ts';

/**
 * Commands that must not get the preload: they may hand NODE_OPTIONS to a container or another user, where the file
 * cannot be read, forbid reading it, or ask whether the variable is set.
 */
const UNSUITED =
  /(?<![\w:.-])(?:(?:docker|podman)(?:-compose)?|nerdctl|sudo|su|runuser|gosu|setpriv)['"]?\s|--(?:experimental-)?permission\b|\$\{NODE_OPTIONS:?[-=+?]/;

/** Quoted text, comments and here-documents, to be passed over, or in group 1 a command's start up to its `NODE_OPTIONS=`. */
const ASSIGNMENT =
  /((?:^|[;&|(\n])[ \t]*(?:(?:export|exec|env|\w+=(?:'[^']*'|"[^"]*"|[^\s'";&|(])*)[ \t]+)*NODE_OPTIONS=)|'[^']*'|"(?:\\.|[^"\\])*"|\\.|(?<!\S)#[^\n]*|<<.*/gs;

/** In syntax that old versions of Node can read. It must never be the reason that a program fails. */
const preloadSource = (
  flag: string,
) => `// Written by Port Daddy. Node drops what it has queued for a pipe when it exits, which is just when the last lines
// matter. This makes its writes wait, as they do on a file or a terminal.
'use strict';
const FLAG = ${JSON.stringify(flag)};
const QUOTED = ${JSON.stringify(quotedPrefix(flag))};
const UNSUITED = ${UNSUITED};
const ASSIGNMENT = ${ASSIGNMENT};

function isPipe(fd) {
  try {
    // Without bigint, a pipe's mode stays in a buffer of Node's, and its next realpath stops following links.
    return require('fs').fstatSync(fd, { bigint: true }).isFIFO();
  } catch (error) {
    return false;
  }
}

function writeAtOnce(name) {
  const original = Object.getOwnPropertyDescriptor(process, name);
  if (!original || !original.get) return;
  let stream;
  const get = () => {
    if (stream) return stream;
    stream = original.get.call(process);
    if (stream._handle && stream._handle.setBlocking) stream._handle.setBlocking(true);
    return stream;
  };
  Object.defineProperty(process, name, Object.assign({}, original, { get }));
}

// The program sees the NODE_OPTIONS that it was meant to have.
function hide() {
  const rest = (process.env.NODE_OPTIONS || '').split(FLAG + ' ').join('').split(FLAG).join('');
  if (rest) process.env.NODE_OPTIONS = rest;
  else delete process.env.NODE_OPTIONS;
}

const withFlag = (options) => (options ? FLAG + ' ' + options : FLAG);

// Only a child that writes to the same pipe gets the preload.
function needsPreload(options, words) {
  const stdio = Array.isArray(options.stdio) ? options.stdio.slice(1, 3) : [options.stdio];
  const isOurs = (to) => to === 'inherit' || to === 1 || to === 2 || (to && (to.fd === 1 || to.fd === 2));
  return stdio.some(isOurs) && options.uid == null && !UNSUITED.test(words.join(' '));
}

function handDown() {
  const children = require('child_process');
  const spawn = children.ChildProcess.prototype.spawn;
  children.ChildProcess.prototype.spawn = function (options) {
    if (options && Array.isArray(options.envPairs) && Array.isArray(options.args)) {
      const own = options.envPairs.find((pair) => pair.startsWith('NODE_OPTIONS='));
      if (needsPreload(options, options.args.concat(own))) {
        const others = options.envPairs.filter((pair) => pair !== own);
        options.envPairs = others.concat('NODE_OPTIONS=' + withFlag(own && own.slice(13)));
        // A package's script can set the variable anew.
        if (/(^|\\/)(ba|da|z)?sh$/.test(options.file) && options.args[1] === '-c' && options.args[2])
          options.args[2] = options.args[2].replace(ASSIGNMENT, (text, start) => (start ? start + QUOTED : text));
      }
    }
    return spawn.apply(this, arguments);
  };
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
    children[name] = new Proxy(children[name], {
      apply(run, self, args) {
        const at = args.findIndex((arg) => arg && arg.stdio);
        const env = Object.assign({}, (at > 0 && args[at].env) || process.env);
        if (at > 0 && needsPreload(args[at], [].concat(...args.slice(0, at), env.NODE_OPTIONS))) {
          env.NODE_OPTIONS = withFlag(env.NODE_OPTIONS);
          args[at] = Object.assign({}, args[at], { env });
        }
        return Reflect.apply(run, self, args);
      },
    });
  }
}

if (!process.versions.bun && !process.versions.deno) {
  try {
    hide();
    if (isPipe(1)) writeAtOnce('stdout');
    if (isPipe(2)) writeAtOnce('stderr');
    if (isPipe(1) || isPipe(2)) handDown();
  } catch (error) {}
}
`;

/** Shell text that, put right after the `=`, goes in front of the value however that is quoted. */
function quotedPrefix(flag: string): string {
  return shellQuote(`${flag} `);
}

export const takesPreload = ({ cmd, env }: Command) => !UNSUITED.test(`${cmd} ${env.NODE_OPTIONS ?? ''}`);

/** As `NODE_OPTIONS` spells it. */
export const requireFlag = (file: string) =>
  `--require ${/^[\w./-]+$/.test(file) ? file : `"${file.replace(/["\\]/g, '\\$&')}"`}`;

/**
 * Has every Node that a command starts load the preload. The file is kept in `dir` under a name of its content and is
 * never removed, so that a running service outlasts an upgrade or the removal of Port Daddy.
 */
export function withNodePreload({ cmd, env }: Command, dir: string): Command {
  const { NODE_OPTIONS: own = '' } = env;
  if (!takesPreload({ cmd, env })) return { cmd, env };
  const file = path.join(dir, `node-output-${shortHash(preloadSource(dir), 8)}.cjs`);
  const flag = requireFlag(file);
  if (!fs.existsSync(file)) writeFileAtomic(file, preloadSource(flag), 0o644);
  return {
    cmd: cmd.replace(ASSIGNMENT, (text, start) => (start ? start + quotedPrefix(flag) : text)),
    env: { ...env, NODE_OPTIONS: own ? `${flag} ${own}` : flag },
  };
}
