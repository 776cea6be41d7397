// Moves one file from a Node peer into Chromium's IndexedDB, beside a bare libp2p stream on the same connection.
// Usage: node bench/transfer/browser.mjs [MIB] [ROUNDS]
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { startNode } from '../../dist/node/start-node.js';
import { browserBundle } from '../../scripts/build-browser.mjs';
import { BARE_PROTOCOL, chunksInMemory, sendBare } from './bare-stream.mjs';
import { MiB, writeFiles } from './support.mjs';

const sizeBytes = Number(process.argv[2] ?? 64) * MiB;
const rounds = Number(process.argv[3] ?? 3);
const TRANSPORTS = {
  WebSockets: '/ip4/127.0.0.1/tcp/0/ws',
  'WebRTC-direct': '/ip4/127.0.0.1/udp/0/webrtc-direct',
};
const QUIET = [
  '--disable-gpu',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const PAGE_SCRIPT = `
  import { startBrowserNode } from '../../dist/browser/start-node.js';
  import { receiveBare } from './bare-stream.mjs';
  Object.assign(globalThis, { startBrowserNode, receiveBare });`;

/** Runs in the page. Gives the milliseconds of each stream and each download. */
async function measure({ invite, data, sizeBytes, paths }) {
  const node = await globalThis.startBrowserNode({ data, cacheBytes: 2 * sizeBytes * paths.length });
  await node.network.pairing.join(invite);
  const timed = async (task) => {
    const startedAt = performance.now();
    await task();
    return performance.now() - startedAt;
  };
  const times = { bare: [], daypack: [] };
  for (const path of paths) {
    const [connection] = node.network.libp2p.getConnections();
    times.bare.push(await timed(() => globalThis.receiveBare(connection, sizeBytes)));
    times.daypack.push(await timed(() => node.agent.files.download(path)));
  }
  await node.stop();
  return times;
}

const resolveDir = fileURLToPath(new URL('.', import.meta.url));
const { outputFiles } = await build({
  ...browserBundle,
  stdin: { contents: PAGE_SCRIPT, resolveDir },
  write: false,
});
const server = createServer((request, response) => {
  const isScript = request.url === '/page.js';
  response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html');
  response.end(isScript ? outputFiles[0].text : '<script type="module" src="/page.js"></script>');
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const folder = mkdtempSync(join(tmpdir(), 'daypack-browser-'));
// A profile on disk, since in a private one IndexedDB stays in memory.
const browser = await chromium.launchPersistentContext(join(folder, 'profile'), {
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  args: QUIET,
});
try {
  const names = Array.from({ length: rounds }, (_, round) => `${round}.bin`);
  writeFiles(
    join(folder, 'source'),
    names.map((name) => [name, sizeBytes]),
  );
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  const rate = (times) => sizeBytes / times.sort((a, b) => a - b)[times.length >> 1] / 1000;
  for (const [data, listen] of Object.entries(TRANSPORTS)) {
    const home = await startNode({ provide: join(folder, 'source'), listen, dht: false });
    try {
      await home.agent.files.locate('source');
      await home.network.libp2p.handle(BARE_PROTOCOL, (stream) =>
        sendBare(stream, chunksInMemory(sizeBytes)),
      );
      const { invite } = home.network.pairing.invite();
      const times = await page.evaluate(measure, {
        invite,
        data,
        sizeBytes,
        paths: names.map((name) => `source/${name}`),
      });
      const [bare, daypack] = [times.bare, times.daypack].map(rate);
      console.log(
        `${data}: bare stream ${bare.toFixed(1)} MB/s, Daypack ${daypack.toFixed(1)} MB/s, ${Math.round((100 * daypack) / bare)}%`,
      );
    } finally {
      await home.stop();
    }
  }
} finally {
  await browser.close();
  server.close();
  rmSync(folder, { recursive: true, force: true });
}
