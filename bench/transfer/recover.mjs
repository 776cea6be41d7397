// How soon a night's packing goes on, with nobody asking, after its provider hung or was switched off in mid-transfer.
// Usage: node bench/transfer/recover.mjs [SECONDS_AWAY…=15 50]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { profileText, ROOT } from '../support/large-tree.mjs';
import { get, pair, startAgent } from './daypack.mjs';
import { MiB, poll, writeFiles } from './support.mjs';

const FILE_BYTES = 512 * MiB;
/** More than the sockets and the windows can have held when the provider stopped. */
const PROGRESS_BYTES = 16 * MiB;

async function secondsToGoOn(fault, awaySeconds) {
  const folder = mkdtempSync(join(tmpdir(), 'daypack-recover-'));
  writeFiles(join(folder, ROOT), [['large.bin', FILE_BYTES]]);
  writeFileSync(join(folder, 'me.ttl'), profileText());
  const startHome = () => startAgent(join(folder, 'home'), '--provide', join(folder, ROOT));
  const laptop = await startAgent(join(folder, 'laptop'), '--profile', join(folder, 'me.ttl'));
  let home = await startHome();
  try {
    const received = async () => (await get(laptop, 'status')).blocks.receivedBytes;
    const pairing = pair(home, laptop);
    await poll(async () => (await received()) > PROGRESS_BYTES, 10);
    await pairing;
    if (fault === 'hung') process.kill(home.pid, 'SIGSTOP');
    else await home.stop('SIGKILL');
    await sleep(awaySeconds * 1000);
    const before = await received();
    if (before > FILE_BYTES - 2 * PROGRESS_BYTES) throw new Error('the transfer ended before the fault');
    if (fault === 'hung') process.kill(home.pid, 'SIGCONT');
    else home = await startHome();
    const backAt = performance.now();
    await poll(async () => (await received()) > before + PROGRESS_BYTES);
    const seconds = (performance.now() - backAt) / 1000;
    await poll(async () => (await get(laptop, 'pack?quick=true')).ready, 200);
    return Number(seconds.toFixed(1));
  } finally {
    await Promise.all([home.stop('SIGKILL'), laptop.stop()]);
    rmSync(folder, { recursive: true, force: true });
  }
}

const table = {};
for (const away of process.argv.length > 2 ? process.argv.slice(2).map(Number) : [15, 50]) {
  table[`away for ${away} s`] = {
    'hung, s': await secondsToGoOn('hung', away),
    'killed, s': await secondsToGoOn('killed', away),
  };
}
console.table(table);
