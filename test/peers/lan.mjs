// Run by mdns.test.ts inside a network namespace of its own. Prints what two nodes with no set-up found.
import { networkInterfaces } from 'node:os';
import { nodeCrypto } from '../../dist/node/crypto.js';
import { startNetwork } from '../../dist/node/network.js';
import { newPrivateKey } from '../../dist/peers/identity.js';
import { wallClock } from '../../dist/util/clock.js';

if (Object.keys(networkInterfaces()).join() !== 'lo') throw new Error('not in a namespace of its own');

// A TXT record holds 255 bytes, and these addresses together are far longer.
const listen = Array.from({ length: 8 }, (_, index) => `/ip4/127.0.0.${index + 1}/tcp/0`);
const privateKey = newPrivateKey(nodeCrypto);
const staying = await startNetwork({ clock: wallClock, mdns: true });
const neighboursBecome = (count) =>
  new Promise((resolve) => {
    const look = () => staying.neighbours().length === count && resolve(staying.neighbours());
    staying.onReach(look);
    look();
  });

const visits = [];
for (let visit = 0; visit < 2; visit++) {
  const visitor = await startNetwork({ clock: wallClock, mdns: true, privateKey, listen });
  visits.push({ visitor: visitor.id, found: await neighboursBecome(1) });
  await visitor.stop();
  await neighboursBecome(0);
}
await staying.stop();
console.log(JSON.stringify(visits));
