// Kills the sender or the receiver of a changing folder with SIGKILL in mid-transfer, over and over.
// Usage: node bench/transfer/kill.mjs [KILLS]
import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { spawnAgent } from '../agent-process.mjs';
import { freePort, MiB, poll, writeFiles } from './support.mjs';

const kills = Number(process.argv[2] ?? 40);
const FILE_BYTES = 40 * MiB;
/** Room for two versions, and no more. */
const CACHE_BYTES = 2 * FILE_BYTES + MiB;
/** The small files count in the progress too. */
const SLACK_BYTES = MiB;
const random = seedrandom('kill');
const folder = mkdtempSync(join(tmpdir(), 'daypack-kill-'));
const site = join(folder, 'site');
const homeAddress = `/ip4/127.0.0.1/tcp/${await freePort()}`;
const FLAGS = {
  home: ['--listen', homeAddress, '--provide', site],
  laptop: ['--listen', '/ip4/127.0.0.1/tcp/0', '--peer', homeAddress, '--cache-size', String(CACHE_BYTES)],
};
const agents = {};
const faults = [];
let resumedBytes = 0;

const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

async function start(name) {
  agents[name] = await spawnAgent(['--no-mdns', '--port', '0', '--data', join(folder, name), ...FLAGS[name]]);
}

function post(agent, path, body, accept = 'application/json') {
  return fetch(agent.url + path, {
    method: 'POST',
    headers: { accept, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
}

/** Gives the most bytes that the receiver said it had before the kill. */
async function downloadAndKill(victim) {
  const killAtBytes = (0.1 + 0.5 * random()) * FILE_BYTES;

  const response = await post(agents.laptop, '/v1/downloads', { path: 'site' }, 'application/x-ndjson');
  let doneBytes = 0;
  for await (const bytes of response.body.values({ preventCancel: victim === 'laptop' })) {
    const reports = [...String(Buffer.from(bytes)).matchAll(/"phase":"fetching","doneBytes":(\d+)/g)];
    doneBytes = Number(reports.at(-1)?.[1] ?? doneBytes);
    // The kill comes first, since hanging up would call the download off.
    if (doneBytes >= killAtBytes) return agents[victim].stop('SIGKILL').then(() => doneBytes);
  }
  await agents[victim].stop('SIGKILL');
  return doneBytes;
}

async function served() {
  const response = await fetch(`${agents.laptop.url}/v1/files/site/large.bin?held=true`);
  return response.ok ? digest(Buffer.from(await response.arrayBuffer())) : undefined;
}

function bytesOnDisk() {
  const blocks = join(folder, 'laptop/blocks');
  return readdirSync(blocks).reduce(
    (sum, name) => sum + (statSync(join(blocks, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  );
}

try {
  writeFiles(
    site,
    Array.from({ length: 50 }, (_, index) => [`${index}.txt`, 2000]),
  );
  await start('home');
  await start('laptop');
  const { invite } = await (await post(agents.home, '/v1/invites', {})).json();
  await post(agents.laptop, '/v1/devices', { invite });
  for (let kill = 1; kill <= kills; kill++) {
    const fault = (what) => faults.push(`kill ${kill}: ${what}`);
    writeFiles(join(folder, `version-${kill}`), [['large.bin', FILE_BYTES]]);
    renameSync(join(folder, `version-${kill}/large.bin`), join(site, 'large.bin'));
    const victim = kill % 2 === 1 ? 'laptop' : 'home';
    const doneBytes = await downloadAndKill(victim);
    if (bytesOnDisk() > CACHE_BYTES) fault('the blocks on disk are over the bound');
    await start(victim);
    let fetchedBytes = 0;
    await poll(async () => {
      const reply = await (await post(agents.laptop, '/v1/downloads', { path: 'site' })).json();
      fetchedBytes += reply.fetchedBytes ?? 0;
      return reply.whole && !reply.stale;
    }, 200);
    if (fetchedBytes > FILE_BYTES - doneBytes + SLACK_BYTES)
      fault(`${doneBytes} bytes had come, and ${fetchedBytes} more were fetched`);
    if ((await served()) !== digest(readFileSync(join(site, 'large.bin')))) fault('other bytes were served');
    if (/damaged|malformed/.test(agents[victim].stderr())) fault(agents[victim].stderr());
    resumedBytes += FILE_BYTES - fetchedBytes;
  }
} finally {
  await Promise.all(Object.values(agents).map((agent) => agent.stop()));
  rmSync(folder, { recursive: true, force: true });
}
for (const fault of faults) console.error(fault);
console.log(
  `${kills} kills in mid-transfer: ${Math.round(resumedBytes / MiB)} MiB were not fetched again; ${faults.length} faults`,
);
process.exitCode = faults.length > 0 ? 1 : 0;
