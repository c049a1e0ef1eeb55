// relocate.mjs ENDING PATH FILE...: in these programs, replaces the compiled-in path with that ending, as conda does.
import fs from 'node:fs';

const [ending, replacement = '', ...files] = process.argv.slice(2);
const marker = Buffer.from(`${ending}\0`);

for (const file of files) {
  const bytes = fs.readFileSync(file);
  for (let at = bytes.indexOf(marker); at >= 0; at = bytes.indexOf(marker, at + marker.length)) {
    const old = bytes.subarray(bytes.lastIndexOf(0, at) + 1, at + marker.length - 1);
    if (Buffer.byteLength(replacement) > old.length) throw new Error(`${replacement} is longer than ${old}`);
    old.fill(0).write(replacement);
  }
  // The file is a hard link to the stored program, which must stay as it is.
  fs.rmSync(file);
  fs.writeFileSync(file, bytes, { mode: 0o755 });
}
