import { once } from 'node:events';
import fs from 'node:fs';
import https from 'node:https';
import { expect, onTestFinished } from 'vitest';
import { requireBinary, type Sandbox, test } from '../rig/index.ts';
import { pathWith } from '../rig/npm-registry.ts';

const BASIC = ['node', 'micromamba', 'sh', 'ps', 'sleep', 'cat', 'mkfifo', 'uname', 'dirname', 'ls', 'expr', 'tr'];
const COMPILER = ['cc', 'gcc', 'as', 'ld'];

/** Runs a command as the one task of `pd up -d`, on a PATH without the tools, and gives its output. */
async function outputOf(box: Sandbox, skip, tools, cmd: string) {
  for (const program of ['micromamba', 'gcc']) requireBinary(skip, program);
  box.env.PATH = pathWith(box, ...BASIC, ...COMPILER);
  box.env.JAVA_HOME = '/no/longer/there';
  box.write('.git/HEAD', '');
  box.config({ job: { task: true, cmd: `(${cmd}) >out` } }, { tools });
  await box.ok('up -d');
  return box.read('out');
}

test('a fetched Python builds a C extension, is the one that uv takes, and keeps packages out of its folder', async ({
  box,
  skip,
}) => {
  box.write('.python-version', '3.12.99\n');
  box.write('pyproject.toml', '[project]\nname = "shop"\nversion = "1"\n');
  box.write(
    'native/setup.py',
    'from setuptools import *\nsetup(name="native", ext_modules=[Extension("native", ["a.c"])])\n',
  );
  box.write(
    'native/a.c',
    `#include <Python.h>
    static PyModuleDef module = {PyModuleDef_HEAD_INIT, "native"};
    PyMODINIT_FUNC PyInit_native(void) { return PyModule_Create(&module); }`,
  );
  const cmd = `pip install -q --no-index --no-build-isolation ./native && python -c 'import native; print(native.__file__)' && uv run --offline python -c 'import sys; print(sys.base_prefix)'`;
  const [extension, prefix] = (await outputOf(box, skip, { python: '3.12.99', uv: '*' }, cmd)).split('\n');
  expect(extension).toContain(`${box.home}/tool-data/python-3.12/`);
  expect(prefix).toContain(`${box.home}/tools/conda/python-`);
  expect((await box.ok('up -d')).stdout).not.toContain('Fetching');
  expect((await box.ok('tools prune')).stdout).toMatch(/Removed uv[\s\S]*Kept python 3\.12\.\d+: the venv/);
});

test('a fetched Go calls C, and steps in for a toolchain that does not exist', async ({ box, skip }) => {
  box.write('go.mod', 'module shop\ngo 1.24\ntoolchain go1.99.0\n');
  box.write(
    'main.go',
    'package main\n// int answer() { return 42; }\nimport "C"\nimport "os"\nfunc main() { os.Stdout.Write([]byte{byte(C.answer())}) }\n',
  );
  box.env.GOPROXY = 'off';
  expect(await outputOf(box, skip, { go: '>=1.24' }, 'go run .')).toBe('*');
});

test("a fetched Maven runs on the fetched JDK, which trusts the user's authority", async ({ box, skip }) => {
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const files = ['-keyout', 'key.pem', '-out', 'cert.pem'];
  await box.run(requireBinary(skip, 'openssl'), [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    ...subject,
    ...files,
  ]);
  const server = https.createServer({ key: box.read('key.pem'), cert: box.read('cert.pem') }, (_, response) =>
    response.end('trusted\n'),
  );
  const port = box.sparePort();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const own = box.env.SSL_CERT_FILE ?? '/etc/ssl/certs/ca-certificates.crt';
  box.write('bundle.pem', fs.readFileSync(own, 'utf8') + box.read('cert.pem'));
  box.env.SSL_CERT_FILE = box.path('bundle.pem');
  const fetching = `new java.net.URL("https://127.0.0.1:${port}").openStream().transferTo(System.out);`;
  box.write('Get.java', `class Get { public static void main(String[] none) throws Exception { ${fetching} } }`);
  const output = await outputOf(box, skip, { java: '>=11', maven: '*' }, 'java Get.java && mvn --batch-mode --version');
  expect(output).toMatch(new RegExp(`^trusted\n[\\s\\S]*Java version: 17\\..*${box.home}/tools/conda/openjdk-`));
});
