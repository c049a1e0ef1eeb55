import fs from 'node:fs';
import { expect } from 'vitest';
import { eventually, requireBinary, test } from '../rig/index.ts';

const LISTENS = 'l, _ := net.Listen("tcp", "127.0.0.1:"+os.Getenv("PORT")); for { l.Accept() }';

/** A Go program whose compiler does `meanwhile`, over and over, until the file `go-on` exists. */
function program(box, name, body, meanwhile, fields = {}) {
  box.write(`${name}/go.mod`, `module ${name}\n\ngo 1.18\n`);
  box.write(
    `${name}/main.go`,
    `package main\nimport ("net"; "os")\nvar _, _ = net.Listen, os.Exit\nfunc main() { ${body} }\n`,
  );
  // Go takes a child for its own helper by this folder.
  const wrapper = `${name}/pkg/tool/wait`;
  box.write(
    wrapper,
    `#!/bin/sh\ncase "$*" in *main.go*) until [ -e ${box.path('go-on')} ]; do ${meanwhile}; done;; esac\nexec "$@"\n`,
  );
  fs.chmodSync(box.path(wrapper), 0o755);
  return { cmd: `go run -toolexec ${box.path(wrapper)} .`, cwd: name, ...fields };
}

test('a compile that makes progress outlasts the default time-out, and one that hangs does not', async ({
  box,
  skip,
}) => {
  requireBinary(skip, 'go');
  box.config({
    api: program(box, 'api', LISTENS, 'sleep 1'),
    worker: program(box, 'worker', 'undefinedName()', 'sleep 1', { noPort: true }),
    hung: program(box, 'hung', LISTENS, 'sleep 1000'),
    limited: program(box, 'limited', LISTENS, 'sleep 1', { healthTimeout: 8 }),
  });
  const up = box.start('up -d');
  await up.waitFor(/\[api\] +Still building after \d+s/);
  await up.waitFor(/\[limited\] +DOWN: timed out: not healthy after 8s/);
  await expect
    .poll(() => up.output, { timeout: 240_000 })
    .toMatch(/\[hung\] +DOWN: timed out: go made no progress for 60s/);
  const building = { status: 'starting', detail: 'building with go' };
  await eventually(async () => expect(await box.status()).toMatchObject({ api: building, worker: building }));
  box.write('go-on', '');
  expect((await up.done).code).toBe(1);
  expect(up.stderr).toMatch(/worker exited with code 1 before it was healthy[\s\S]*undefined: undefinedName/);
  expect(up.stderr).toMatch(/It was still building with go\. Remove its "healthTimeout"/);
  expect((await box.statuses()).api).toBe('healthy');
}, 360_000);
