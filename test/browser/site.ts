import { createServer } from 'node:http';
import { build } from 'esbuild';
import { afterAll } from 'vitest';
import { browserBundle } from '../../scripts/build-browser.mjs';

export async function bundleOf(options) {
  const { outputFiles } = await build({ ...browserBundle, write: false, logLevel: 'silent', ...options });
  return outputFiles[0].contents;
}

/** Serves an empty page and a bundle at `/bundle.js`, for the whole suite. Call the result for its address. */
export function siteWith(options) {
  let started;
  afterAll(async () => (await started)?.close());
  const start = async () => {
    const script = await bundleOf(options);
    const server = createServer(({ url }, response) => {
      const isScript = url === '/bundle.js';
      response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html');
      response.end(isScript ? script : '<!doctype html><link rel="icon" href="data:,"><title>Test</title>');
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    return server.unref();
  };
  return async () => {
    started ??= start();
    return `http://127.0.0.1:${(await started).address().port}/`;
  };
}
