import { execFile, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

// Multicast stays inside a new network namespace, and never reaches this machine's own interfaces.
const SET_UP = 'ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo && exec "$@"';
const ISOLATED = ['--map-root-user', '--net', 'sh', '-c', SET_UP, 'sh'];

async function runIsolated(script, skip) {
  if (spawnSync('unshare', [...ISOLATED, 'true']).status !== 0) {
    const reason = 'the mDNS tests need `unshare`, `ip` and leave to make a network namespace';
    console.warn(`Skipped: ${reason}`);
    skip(reason);
  }
  const args = [...ISOLATED, process.execPath, fileURLToPath(new URL(script, import.meta.url))];
  return JSON.parse((await promisify(execFile)('unshare', args, { timeout: 90_000 })).stdout);
}

test.concurrent('mDNS finds a peer, and finds it again when it returns; the process then ends by itself', async ({
  skip,
}) => {
  const visits = await runIsolated('lan.mjs', skip);
  expect(visits.map(({ found }) => found)).toEqual([[visits[0].visitor], [visits[0].visitor]]);
});

test.concurrent('another machine is found again after two hours, and is dialled only at its own address', async ({
  skip,
}) => {
  const { addresses, visits, dialledLocally } = await runIsolated('mdns-machines.mjs', skip);
  expect(visits.map(({ found }) => found)).toEqual([[visits[0].visitor], [visits[0].visitor]]);
  expect(addresses).toContainEqual(expect.stringMatching(/^\/ip4\/11\.0\.0\.1\/tcp\/4001\/p2p\//));
  expect(dialledLocally).toBe(0);
});
