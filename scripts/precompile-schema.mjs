import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

/**
 * An esbuild plugin that puts ajv's generated validator in the place of the module that would compile it.
 * @type {import('esbuild').Plugin}
 */
export const precompileSchema = {
  name: 'precompile-schema',
  setup(build) {
    build.onLoad({ filter: /packages\/config\/src\/schema-validator\.ts$/ }, ({ path: file }) => {
      const require = createRequire(file);
      /** @param {string} name */
      const read = (name) => JSON.parse(fs.readFileSync(path.resolve(path.dirname(file), name), 'utf8'));
      const ajv = new (require('ajv').Ajv)({ ...read('schema-options.json'), code: { source: true, esm: true } });
      const validate = ajv.compile(read('../../../schemas/portdaddyrc.schema.json'));
      return { contents: require('ajv/dist/standalone').default(ajv, validate), loader: 'js' };
    });
  },
};
