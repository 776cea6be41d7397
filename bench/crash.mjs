// Kills `daypack agent` with SIGKILL while it stores answers, over and over, and checks all that it left.
// Usage: node bench/crash.mjs [KILLS]
import { createHash } from 'node:crypto';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import seedrandom from 'seedrandom';
import { createAgent } from '../dist/node/create-agent.js';
import { openStore } from '../dist/node/store/open-store.js';
import { wallClock } from '../dist/util/clock.js';
import { ON_LOOPBACK, spawnAgent } from './agent-process.mjs';

const kills = Number(process.argv[2] ?? 100);
const SUBJECTS = 200;
const random = seedrandom('crash');
const folder = mkdtempSync(join(tmpdir(), 'daypack-crash-'));
const [data, copy, profile, file] = ['data', 'copy', 'profile.ttl', 'data.nt'].map((name) =>
  join(folder, name),
);

// Answers of up to 90 kB span several blocks of the write log, and four times as many as fit keep it evicting.
const texts = Array.from({ length: SUBJECTS }, (_, index) =>
  createHash('shake256', { outputLength: Math.ceil(random() * 45_000) })
    .update(String(index))
    .digest('hex'),
);
const quadsOf = (index) => [[`urn:crash:${index}`, 'urn:crash:text', `"${texts[index]}"`]];
writeFileSync(
  file,
  texts.map((text, index) => `<urn:crash:${index}> <urn:crash:text> "${text}" .\n`).join(''),
);
const profileText = readFileSync(new URL('../examples/courier.ttl', import.meta.url), 'utf8');
writeFileSync(profile, profileText);

const faults = [];
const counts = { answered: 0, checked: 0, changed: 0 };
const isRight = (index, quads) => JSON.stringify(quads) === JSON.stringify(quadsOf(index));

/** Keeps the agent fetching and evicting, and kills it in the midst of that. */
async function loadAndKill(agent, fault) {
  let left = 10 + Math.floor(random() * 60);
  let killing;
  const ask = async () => {
    for (let dead = false; !dead; ) {
      const index = Math.floor(random() * SUBJECTS);
      const reply = await fetch(`${agent.url}/v1/query?subject=urn:crash:${index}`)
        .then((response) => response.json())
        .catch(() => undefined);
      dead = reply === undefined;
      if (dead && !killing) fault('the agent died by itself');
      if (reply && !isRight(index, reply.triples))
        fault(`a wrong reply for ${index}: ${reply.message ?? 'other triples'}`);
      if (reply) counts.answered++;
      if (--left === 0) killing = sleep(random() * 10).then(() => agent.stop('SIGKILL'));
    }
  };
  await Promise.all(Array.from({ length: 8 }, ask));
  await (killing ?? agent.stop('SIGKILL'));
}

/** Reads a copy, so that the next agent has to recover the store by itself. Gives the keys that it holds. */
async function inspect(fault) {
  rmSync(copy, { recursive: true, force: true });
  cpSync(data, copy, { recursive: true });
  const store = await openStore(copy, { clock: wallClock, onProblem: ({ message }) => fault(message) });
  const { entries } = await store.load();
  await store.close();
  for (const { answer } of entries) {
    if (!isRight(answer.query.subject.split(':')[2], answer.quads)) fault(`${answer.query.key} is corrupt`);
  }
  counts.checked += entries.length;
  return entries.map(({ answer }) => answer.query.key).join();
}

const origin = await createAgent({ provide: file });
const flags = [
  ...ON_LOOPBACK,
  '--data',
  data,
  '--profile',
  profile,
  '--cache-size',
  '2MiB',
  '--policy',
  'lru',
];
let [peerId, keys] = [];
try {
  for (let kill = 1; kill <= kills; kill++) {
    const fault = (what) => faults.push(`kill ${kill}: ${what}`);
    const agent = await spawnAgent([...flags, '--peer', origin.addresses[0]]);
    peerId ??= agent.peerId;
    await loadAndKill(agent, fault);
    if (agent.peerId !== peerId) fault('the peer id changed');
    if (/^daypack: /m.test(agent.stderr())) fault(agent.stderr());
    if (readFileSync(profile, 'utf8') !== profileText) fault('the profile changed');
    const before = keys;
    keys = await inspect(fault);
    if (keys !== before) counts.changed++;
  }
  if (counts.checked === 0) faults.push('nothing was ever stored');
} finally {
  await origin.stop();
  rmSync(folder, { recursive: true, force: true });
}
for (const fault of faults) console.error(fault);
console.log(
  `${kills} kills: the store had changed before ${counts.changed}; ${counts.answered} replies and ${counts.checked} stored answers checked; ${faults.length} faults`,
);
process.exitCode = faults.length > 0 ? 1 : 0;
