import { RUN_VARIABLE, shellQuote } from '@port-daddy/system';

/** Until someone attaches. Wide, so that programs cut few of the lines that go to the log. */
export const FIRST_SIZE = { columns: 120, rows: 24 };

/** The descriptor on which the run's script has the terminal. */
export const TERMINAL_DESCRIPTOR = 5;

export interface TerminalFiles {
  token: string;
  addon: string;
  /** Where the pipe for input is made. */
  keys: string;
  journal: string;
}

/**
 * Has the terminal's master as its input. One `cat` types what comes through the pipe `$1`; the other copies the output
 * to `$2`, fails when the last process has closed the terminal, and is replaced if it is killed.
 */
const HOLDER = `trap '' TERM INT HUP QUIT USR1 USR2 PIPE TSTP
exec 4<&0
cat <>"$1" >&4 &
exec >>"$2"
while cat; [ $? -gt 128 ]; do :; done
kill -s KILL $!`;

/** Node is needed only to open the terminal, and leaves it to processes that cost a tenth as much. */
const OPENER = `const [addon, holder, keys, output] = process.argv.slice(1);
const { master, slave, pty } = require(addon).open(${FIRST_SIZE.columns}, ${FIRST_SIZE.rows});
require('fs').closeSync(slave);
const child = require('child_process').spawn('/bin/sh', ['-c', holder, 'terminal', keys, output], { stdio: [master, 'ignore', 'ignore'] });
child.unref();
if (child.pid) console.log('terminal ' + child.pid + '\\ndevice ' + pty);`;

/**
 * Shell that opens a terminal whose output goes to the pipe `$output`, and sets `$device` if that worked. It must come
 * before the relay: the holder cannot open the pipe until then, and so does not read a terminal that nobody has open
 * yet. The script leads its session, so opening the device makes it the controlling terminal of the whole run.
 */
export function terminalScript({ token, addon, keys, journal }: TerminalFiles): string {
  const opener = [process.execPath, '-e', OPENER, addon, HOLDER, keys].map(shellQuote).join(' ');
  return `if [ -p "$output" ] && mkfifo -m 600 ${shellQuote(keys)} &&
  opened=$(/usr/bin/env -i PATH="$PATH" ${RUN_VARIABLE}=${token} ${opener} "$output") &&
  command exec ${TERMINAL_DESCRIPTOR}<>"\${opened##* }"
then
  device=\${opened##* }
  stty rows ${FIRST_SIZE.rows} columns ${FIRST_SIZE.columns} iutf8 <&${TERMINAL_DESCRIPTOR}
  echo "$opened" >>${shellQuote(journal)}
fi`;
}
