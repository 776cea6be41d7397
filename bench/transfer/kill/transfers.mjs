import { readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { MiB, poll, writeFiles } from '../support.mjs';
import { Devices, digest } from './devices.mjs';

const FILE_BYTES = 40 * MiB;
/** Room for two versions, and no more. */
const CACHE_BYTES = 2 * FILE_BYTES + MiB;
/** The progress also counts the small files, and a download window of blocks that are not yet written. */
const SLACK_BYTES = 5 * MiB;

/** Gives the most bytes that the receiver said it had before the kill. */
async function downloadAndKill(devices, victim, killAtBytes) {
  const response = await devices.post('laptop', '/v1/downloads', { path: 'site' }, 'application/x-ndjson');
  let doneBytes = 0;
  for await (const bytes of response.body.values({ preventCancel: victim === 'laptop' })) {
    const reports = [...String(Buffer.from(bytes)).matchAll(/"phase":"fetching","doneBytes":(\d+)/g)];
    doneBytes = Number(reports.at(-1)?.[1] ?? doneBytes);
    // The kill comes first, since hanging up would call the download off.
    if (doneBytes >= killAtBytes) return devices.kill(victim).then(() => doneBytes);
  }
  await devices.kill(victim);
  return doneBytes;
}

async function served(devices) {
  const response = await devices.request('laptop', '/v1/files/site/large.bin?held=true');
  return response.ok ? digest(Buffer.from(await response.arrayBuffer())) : undefined;
}

function bytesIn(folder) {
  return readdirSync(folder).reduce(
    (sum, name) => sum + (statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  );
}

/** Kills the sender or the receiver of a changing folder, and checks that the transfer goes on from where it was. */
export async function killDuringTransfers(kills) {
  const random = seedrandom('kill');
  const devices = new Devices();
  const { folder } = devices;
  const site = join(folder, 'site');
  const faults = [];
  let resumedBytes = 0;
  try {
    writeFiles(
      site,
      Array.from({ length: 50 }, (_, index) => [`${index}.txt`, 2000]),
    );
    // With suggestions on, the laptop would fetch each new version before it is asked to.
    const laptop = ['--cache-size', String(CACHE_BYTES), '--no-prefetch'];
    await devices.startAndPair({ home: ['--provide', site], laptop });
    for (let kill = 1; kill <= kills; kill++) {
      const fault = (what) => faults.push(`kill ${kill} in mid-transfer: ${what}`);
      writeFiles(join(folder, `version-${kill}`), [['large.bin', FILE_BYTES]]);
      renameSync(join(folder, `version-${kill}/large.bin`), join(site, 'large.bin'));
      const victim = kill % 2 === 1 ? 'laptop' : 'home';
      const doneBytes = await downloadAndKill(devices, victim, (0.3 + 0.4 * random()) * FILE_BYTES);
      if (bytesIn(join(folder, 'laptop/blocks')) > CACHE_BYTES)
        fault('the blocks on disk are over the bound');
      await devices.start(victim);
      let fetchedBytes = 0;
      await poll(async () => {
        const reply = await (await devices.post('laptop', '/v1/downloads', { path: 'site' })).json();
        fetchedBytes += reply.fetchedBytes ?? 0;
        return reply.whole && !reply.stale;
      }, 200);
      if (fetchedBytes > FILE_BYTES - doneBytes + SLACK_BYTES)
        fault(`${doneBytes} bytes had come, and ${fetchedBytes} more were fetched`);
      if ((await served(devices)) !== digest(readFileSync(join(site, 'large.bin'))))
        fault('other bytes were served');
      const reported = devices.agents[victim].stderr();
      if (/damaged|malformed/.test(reported)) fault(reported);
      resumedBytes += FILE_BYTES - fetchedBytes;
    }
  } finally {
    await devices.remove();
  }
  const summary = `${kills} kills in mid-transfer: ${Math.round(resumedBytes / MiB)} MiB were not fetched again`;
  return { summary, faults };
}
