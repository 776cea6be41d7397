// A peer fetch beside a bare echo on a kept-open libp2p stream, both on loopback in this process.
import { cpus } from 'node:os';
import { nodeCrypto } from '../dist/node/crypto.js';
import { createBareNode, startNetwork } from '../dist/node/network.js';
import { Identity, newPrivateKey } from '../dist/peers/identity.js';
import { wallClock } from '../dist/util/clock.js';
import { itemQuery, median, serveItems } from './peers-support.mjs';

const ROUNDS = 201;
const PER_ROUND = 50;
const ANSWER_BYTES = 1024;

// The time inside signing and checking is taken from the very fetches that are timed.
const spent = { sign: 0, verify: 0 };
for (const name of Object.keys(spent)) {
  const real = Identity.prototype[name];
  Identity.prototype[name] = function timed(...args) {
    const start = performance.now();
    const result = real.apply(this, args);
    spent[name] += performance.now() - start;
    return result;
  };
}

async function startEcho() {
  const options = { listen: ['/ip4/127.0.0.1/tcp/0'], isCutOff: () => false };
  const nodes = await Promise.all(
    [0, 1].map(() => createBareNode({ ...options, privateKey: newPrivateKey(nodeCrypto) })),
  );
  await Promise.all(nodes.map((node) => node.start()));
  await nodes[0].handle('/echo', (stream) =>
    stream.addEventListener('message', ({ data }) => stream.send(data)),
  );
  const stream = await nodes[1].dialProtocol(nodes[0].getMultiaddrs(), '/echo');
  const payload = Buffer.alloc(ANSWER_BYTES);
  let [awaited, done] = [0, undefined];
  stream.addEventListener('message', ({ data }) => {
    awaited -= data.byteLength;
    if (awaited === 0) done();
  });
  const echo = () =>
    new Promise((resolve) => {
      [awaited, done] = [payload.length, resolve];
      stream.send(payload);
    });
  return { nodes, echo };
}

async function microseconds(task) {
  const start = performance.now();
  for (let count = 0; count < PER_ROUND; count++) await task();
  return ((performance.now() - start) * 1000) / PER_ROUND;
}

const { nodes, echo } = await startEcho();
// The rate limit is lifted, or this would measure the limit.
const [origin, asker] = await Promise.all(
  [0, 1].map(() => startNetwork({ clock: wallClock, requestsPerSecond: 1e6 })),
);
serveItems(origin, 'items', (query) => (query.subject.endsWith('/video') ? 50e6 : ANSWER_BYTES));
await asker.connect(origin.addresses()[0]);
let item = 0;
const fetchNext = () => asker.fetchAll(itemQuery('items', item++));

const rounds = [];
for (let round = -100; round < ROUNDS; round++) {
  const bare = await microseconds(echo);
  spent.sign = spent.verify = 0;
  const whole = await microseconds(fetchNext);
  const [sign, verify] = [spent.sign, spent.verify].map((ms) => (ms * 1000) / PER_ROUND);
  if (round >= 0) rounds.push({ bare, unsigned: whole - sign - verify, sign, verify, whole });
}
const row = (name) => ({
  µs: Math.round(median(rounds.map((round) => round[name]))),
  '× echo': Number(median(rounds.map((round) => round[name] / round.bare)).toFixed(2)),
});
console.log(
  `Node ${process.version}, ${cpus()[0].model}; 1 KiB, each query new; medians of ${ROUNDS} rounds`,
);
console.table({
  'bare echo': row('bare'),
  'fetch, signatures aside (target 2×)': row('unsigned'),
  signing: row('sign'),
  'checking the signature': row('verify'),
  'fetch, all told': row('whole'),
});

const start = performance.now();
let largeMs;
const large = asker.fetchAll(itemQuery('items', 'video')).then(() => {
  largeMs = performance.now() - start;
});
const smallMs = [];
while (largeMs === undefined) {
  const asked = performance.now();
  await fetchNext();
  smallMs.push(performance.now() - asked);
}
await large;
console.log(
  `A 50 MB answer took ${Math.round(largeMs)} ms. The ${smallMs.length} small ones beside it took`,
  `${median(smallMs).toFixed(1)} ms (median), ${Math.round(Math.max(...smallMs))} ms at worst.`,
);
await Promise.all([origin, asker, ...nodes].map((node) => node.stop()));
