/**
 * wait-on is only asked about TCP ports. Its HTTP client would take longer to load than the rest of it, and stay in the
 * daemon's memory.
 * @type {import('esbuild').Plugin}
 */
export const waitOnWithoutHttp = {
  name: 'wait-on-without-http',
  setup(build) {
    build.onResolve({ filter: /^(axios|https)$/ }, ({ path, importer }) =>
      importer.includes('/node_modules/wait-on/') ? { path, namespace: 'unused' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: 'exports.default = { create() {} };' }));
  },
};
