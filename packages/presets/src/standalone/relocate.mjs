// relocate.mjs FROM TO FILE...: moves the paths that are compiled into these programs, as conda does when it installs.
import fs from 'node:fs';

const [from = '', to = '', ...files] = process.argv.slice(2);
const start = Buffer.from(`${from}/`);
if (Buffer.byteLength(to) >= start.length) throw new Error(`${to} is longer than ${from}`);

for (const file of files) {
  const bytes = fs.readFileSync(file);
  for (let at = bytes.indexOf(start); at >= 0; at = bytes.indexOf(start, at + 1)) {
    const text = bytes.subarray(at, bytes.indexOf(0, at));
    const moved = text.toString().replace(from, to);
    text.fill(0).write(moved);
  }
  // The file is a hard link to the stored program, which must stay as it is.
  fs.rmSync(file);
  fs.writeFileSync(file, bytes, { mode: 0o755 });
}
