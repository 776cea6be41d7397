// Packs a whole site from a server on loopback, beside wget, and packs it again unchanged.
// Usage: node bench/pages.mjs [FOLDER] [RUNS]. The default is the manual in Debian's python3.11-doc.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { formatTable } from '../dist/cli/print.js';
import { mediaTypeOfPath } from '../dist/formats/media-types.js';
import { BIN, ON_LOOPBACK, spawnAgent } from './agent-process.mjs';

const [root = '/usr/share/doc/python3.11/html', runs = '3'] = process.argv.slice(2);
const DAY_MS = 86_400_000;
const run = (command, args) => promisify(execFile)(command, args, { maxBuffer: 2 ** 26 });
const daypack = async (...args) => JSON.parse((await run(process.execPath, [BIN, ...args, '--json'])).stdout);

const sockets = [];
let requests = 0;
const server = createServer((request, response) => {
  requests++;
  const path = new URL(request.url, 'http://site').pathname;
  const file = join(root, path, extname(path) === '' ? 'index.html' : '');
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return response.writeHead(404).end();
  const modified = stats.mtime.toUTCString();
  if (request.headers['if-modified-since'] === modified) return response.writeHead(304).end();
  const headers = {
    'content-type': mediaTypeOfPath(file),
    'content-length': stats.size,
    'last-modified': modified,
  };
  createReadStream(file).pipe(response.writeHead(200, headers));
});
server.on('connection', (socket) => sockets.push(socket));
await once(server.listen(0, '127.0.0.1'), 'listening');
const origin = `http://127.0.0.1:${server.address().port}`;
const siteBytes = () => sockets.reduce((sum, socket) => sum + socket.bytesRead + socket.bytesWritten, 0);

/** `peerBytes` reads how much content the packing device has had from its gateway. */
async function measure(task, peerBytes = async () => 0) {
  const before = { requests, site: siteBytes(), peer: await peerBytes(), at: performance.now() };
  await task();
  const seconds = (performance.now() - before.at) / 1000;
  return {
    seconds,
    requests: requests - before.requests,
    site: siteBytes() - before.site,
    peer: (await peerBytes()) - before.peer,
  };
}

async function withWget(folder) {
  // wget takes another port of the same host for the same site, and some manuals link to one.
  const onlyHere = ['--accept-regex', `^${origin}/`];
  const args = [
    '--quiet',
    '--no-proxy',
    '--mirror',
    '--page-requisites',
    ...onlyHere,
    '-P',
    folder,
    `${origin}/index.html`,
  ];
  // It exits with 8 if any link is broken.
  const mirror = () =>
    run('wget', args).catch((error) => (error.code === 8 ? undefined : Promise.reject(error)));
  return [await measure(mirror), await measure(mirror)];
}

async function withDaypack(folder, isPaired) {
  const profile = join(folder, 'me.ttl');
  // The slot is past the horizon, so that nothing is fetched before the clock starts.
  const [start, end] = [3, 4].map((days) => new Date(Date.now() + days * DAY_MS).toISOString());
  await daypack(
    'profile',
    'add',
    profile,
    '--activity',
    'read',
    '--start',
    start,
    '--end',
    end,
    '--page',
    `${origin}/index.html`,
    '--depth',
    '100',
  );
  const agentWith = (name, ...flags) => spawnAgent([...ON_LOOPBACK, '--data', join(folder, name), ...flags]);
  const gateway = isPaired ? await agentWith('gateway', '--gateway', origin) : undefined;
  const node = await agentWith('node', '--profile', profile, ...(isPaired ? [] : ['--gateway', origin]));
  try {
    if (gateway)
      await daypack('pair', (await daypack('pair', '--url', gateway.url)).invite, '--url', node.url);
    const pack = () => daypack('pack', '--for', '7d', '--url', node.url);
    const peerBytes = async () =>
      isPaired ? (await daypack('status', '--url', node.url)).stats.bytesFetched : 0;
    return [await measure(pack, peerBytes), await measure(pack, peerBytes)];
  } finally {
    await Promise.all([gateway?.stop(), node.stop()]);
  }
}

const tools = {
  wget: withWget,
  'daypack, own gateway': (folder) => withDaypack(folder, false),
  'daypack, paired gateway': (folder) => withDaypack(folder, true),
};
const samples = new Map(Object.keys(tools).map((name) => [name, []]));
for (let turn = 0; turn < Number(runs); turn++) {
  for (const [name, tool] of Object.entries(tools)) {
    const folder = mkdtempSync(join(tmpdir(), 'daypack-pages-'));
    try {
      samples.get(name).push(await tool(folder));
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
}
server.close();
server.closeAllConnections();

const medianRun = (name) =>
  samples.get(name).toSorted(([a], [b]) => a.seconds - b.seconds)[Math.floor(Number(runs) / 2)];
const megabytes = (bytes) => (bytes / 1e6).toFixed(2);
const rows = [...samples.keys()].map((name) => {
  const [first, again] = medianRun(name);
  const share = (100 * (again.site + again.peer)) / (first.site + first.peer);
  const times = (first.seconds / medianRun('wget')[0].seconds).toFixed(2);
  return [
    name,
    first.requests,
    megabytes(first.site),
    first.seconds.toFixed(1),
    times,
    again.seconds.toFixed(1),
    megabytes(again.site),
    megabytes(again.peer),
    `${share.toFixed(2)}%`,
  ];
});
console.log(
  formatTable(
    [
      'tool',
      'requests',
      'site MB',
      'seconds',
      '× wget',
      'again: seconds',
      'site MB',
      'peer MB',
      'of the bytes',
    ],
    rows,
  ),
);
