// The default policy's cache beside the npm package lru-cache, in one run.
// Usage: node --expose-gc bench/cache.mjs [ENTRIES ...]
import { LRUCache } from 'lru-cache';
import seedrandom from 'seedrandom';
import { Agent } from '../dist/agent/agent.js';
import { policyNamed } from '../dist/cache/policies/registry.js';
import { plainContext } from '../dist/cache/policy-context.js';
import { SemanticCache } from '../dist/cache/semantic-cache.js';
import { formatTable } from '../dist/cli/print.js';
import { Query } from '../dist/model/query.js';
import { loadProfile } from '../dist/node/files/load.js';
import { packagePath } from '../dist/node/paths.js';
import { DAY_MS, HOUR_MS, wallClock } from '../dist/util/clock.js';

const ANSWER_BYTES = 100;
const OPERATIONS = 500_000;
const QUADS = [['urn:s', 'urn:p', 'urn:o']];
const ROUNDS = 7;
const POLICY = process.env.POLICY ?? 'adaptive';
const profile = await loadProfile(packagePath('profiles/driver.ttl'));
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Keys and payloads, made before anything is measured and shared by both sides. Ours also expire. */
function payloads(count) {
  const issuedAt = Date.now();
  return Array.from({ length: count }, (_, index) => {
    const query = new Query(`http://example.org/traffic/route${index}`, null, null);
    const expiresAt = issuedAt + 30 * DAY_MS + (index >> 7);
    const answer = { query, quads: QUADS, provider: 'origin', issuedAt, expiresAt, sizeBytes: ANSWER_BYTES };
    return { answer, freshUntil: expiresAt, from: 'origin', hops: 1, connectMs: 1, latencyMs: 1 };
  });
}

function ourCache(entries) {
  const bytes = entries * ANSWER_BYTES;
  return new SemanticCache(bytes, policyNamed(POLICY)(plainContext(bytes)));
}

/** Runs the two sides in turn, and gives each one's median nanoseconds for an operation. */
async function race(theirs, ours) {
  const times = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [side, run] of [theirs, ours].entries()) {
      const start = performance.now();
      const done = await run();
      times[side].push(((performance.now() - start) * 1e6) / done);
    }
  }
  return times.map(median);
}

function fill(cache, items, now) {
  for (const item of items) if (!cache.get(item.answer.query, now)) cache.put(item, now);
  return cache;
}

function fillTheirs(cache, items) {
  for (const item of items) cache.set(item.answer.query.key, item);
  return cache;
}

function hits(items, queries, now) {
  const theirs = fillTheirs(new LRUCache({ max: items.length }), items);
  const ours = fill(ourCache(items.length), items, now);
  return race(
    () => {
      for (const query of queries) if (!theirs.get(query.key)) throw new Error('a miss');
      return queries.length;
    },
    () => {
      for (const query of queries) if (!ours.get(query, now)) throw new Error('a miss');
      return queries.length;
    },
  );
}

/** Time per insert that evicts. Lookups are outside the timing, and an entry that we decline is not counted. */
async function inserts(all, entries, now) {
  const theirs = fillTheirs(new LRUCache({ max: entries }), all.slice(0, entries));
  const ours = fill(ourCache(entries), all.slice(0, entries), now);
  const times = [[], []];
  for (let start = entries, round = 0; round < ROUNDS * 5; round++, start += 20_000) {
    const batch = Array.from({ length: 20_000 }, (_, index) => all[(start + index) % all.length]);
    const fresh = batch.filter((item) => !theirs.has(item.answer.query.key));
    const missing = batch.filter((item) => !ours.get(item.answer.query, now));
    const first = performance.now();
    fillTheirs(theirs, fresh);
    const second = performance.now();
    let admitted = 0;
    for (const item of missing) if (ours.put(item, now)) admitted++;
    times[0].push(((second - first) * 1e6) / fresh.length);
    times[1].push(((performance.now() - second) * 1e6) / admitted);
  }
  return times.map(median);
}

async function filledAgent(items, clock) {
  let next = 0;
  const nothing = () => () => {};
  const network = {
    id: 'me',
    fetchAll: async () => ({ parts: [items[next++]], missing: [], absent: [] }),
    origins: () => [],
    canReach: () => false,
    isOwnDevice: () => false,
    trusts: () => true,
    onReach: nothing,
    serve: nothing,
  };
  const agent = new Agent({
    clock,
    network,
    profile,
    policy: POLICY,
    cacheBytes: items.length * ANSWER_BYTES,
  });
  await agent.start();
  for (const { answer } of items) await agent.query(answer.query);
  return agent;
}

async function awaitedHits(items, queries) {
  const theirs = fillTheirs(new LRUCache({ max: items.length, fetchMethod: () => undefined }), items);
  const agent = await filledAgent(items, wallClock);
  const fetchAll = async () => {
    for (const query of queries) await theirs.fetch(query.key);
    return queries.length;
  };
  const prepared = await race(fetchAll, async () => {
    for (const query of queries) await agent.query(query);
    return queries.length;
  });
  const plain = await race(fetchAll, async () => {
    for (const { subject } of queries) await agent.query({ subject });
    return queries.length;
  });
  if (agent.stats.hits !== 2 * ROUNDS * queries.length) throw new Error('a miss');
  await agent.stop();
  return { prepared, plain };
}

/** Bytes per entry once twice the capacity has passed through, so that the memory of evicted keys counts. */
function memory(all, entries, now) {
  const used = () => {
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  return [() => fillTheirs(new LRUCache({ max: entries }), all), () => fill(ourCache(entries), all, now)].map(
    (make) => {
      const before = used();
      const cache = make();
      return (used() - before) / cache.size;
    },
  );
}

/** The longest that any change of context, and the query after it, holds the event loop. */
async function longestBlockMs(items) {
  let aheadMs = 0;
  const agent = await filledAgent(items, { now: () => Date.now() + aheadMs, after: wallClock.after });
  const changes = [
    () => {
      aheadMs += HOUR_MS;
    },
    (step) => agent.setLocation({ lat: 40.8 + step / 1000, lon: -73.88 }),
    (step) => agent.setBeliefs({ battery: step % 100 }),
    () => agent.setProfile({ ...profile }),
  ];
  // The earlier measurements' garbage is swept in the background, and would stall this one.
  globalThis.gc();
  await new Promise((resolve) => setTimeout(resolve, 3000));
  let longest = 0;
  for (let step = 0; step < 200; step++) {
    await new Promise((resolve) => setTimeout(resolve, 2));
    const start = performance.now();
    changes[step % changes.length](step);
    await agent.query(items[step].answer.query);
    await agent.plan();
    longest = Math.max(longest, performance.now() - start);
  }
  await agent.stop();
  return longest;
}

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [100_000, 1_000_000];
for (const entries of sizes) {
  const all = payloads(3 * entries);
  const items = all.slice(0, entries);
  const random = seedrandom('bench');
  const queries = Array.from(
    { length: OPERATIONS },
    () => items[Math.floor(random() * entries)].answer.query,
  );
  const now = Date.now();
  const rows = [
    ['hit, ns', await hits(items, queries, now), 2],
    ['insert with eviction, ns', await inserts(all, entries, now), 4],
    ['memory per entry, bytes', memory(all, entries, now), 3],
  ];
  const { prepared, plain } = await awaitedHits(items, queries);
  rows.push(['awaited hit, parsed query, ns', prepared, 3], ['awaited hit, plain object, ns', plain, 3]);
  const cells = ([name, [theirs, ours], goal]) => [
    name,
    theirs.toFixed(0),
    ours.toFixed(0),
    (ours / theirs).toFixed(2),
    goal,
  ];
  console.log(
    formatTable(
      [`${entries.toLocaleString('en')} entries`, 'lru-cache', POLICY, 'ratio', 'goal'],
      rows.map(cells),
    ),
  );
  console.log(
    `longest block after a change of context: ${(await longestBlockMs(items)).toFixed(1)} ms (goal 10)\n`,
  );
}
