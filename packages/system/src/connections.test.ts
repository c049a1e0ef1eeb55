import { expect, test } from 'vitest';
import { parseNetstat } from './connections.ts';

test("BSD netstat's connections to a port are read, without its listener or longer port numbers", () => {
  const table = `Proto Recv-Q Send-Q  Local Address          Foreign Address        (state)
tcp4       0      0  127.0.0.1.4310         127.0.0.1.50001        ESTABLISHED
tcp6       0      0  ::1.50002              ::1.4310               TIME_WAIT
tcp4       0      0  127.0.0.1.14310        127.0.0.1.50003        ESTABLISHED
tcp46      0      0  *.4310                 *.*                    LISTEN`;
  expect(parseNetstat(table, 4310)).toEqual([
    { key: '127.0.0.1.4310 127.0.0.1.50001', open: true },
    { key: '::1.50002 ::1.4310', open: false },
  ]);
});
