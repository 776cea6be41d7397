// Run by mdns.test.ts inside a network namespace of its own. It makes a second namespace, joins the two by a virtual
// cable that leads nowhere else, runs itself there as the other machine, and prints what it saw.
import { execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import multicastDns from 'multicast-dns';
import { nodeCrypto } from '../../dist/node/crypto.js';
import { startNetwork } from '../../dist/node/network.js';
import { newPrivateKey, peerIdOf } from '../../dist/peers/identity.js';
import { HOUR_MS, wallClock } from '../../dist/util/clock.js';

if (Object.keys(networkInterfaces()).some((name) => name !== 'lo'))
  throw new Error('not in a namespace of its own');

// Not a private range, as on many a campus.
const HERE = '11.0.0.1';
const THERE = '11.0.0.2';
const SERVICE = '_daypack._udp.local';
const plugIn = (device, ip) =>
  execSync(
    `ip link set lo up && ip addr add ${ip}/24 dev ${device} && ip link set ${device} up && ip route add default dev ${device}`,
  );
const startPeer = (privateKey) =>
  startNetwork({ clock: wallClock, mdns: true, listen: ['/ip4/0.0.0.0/tcp/4001'], privateKey });
const until = async (isTrue) => {
  while (!isTrue()) await sleep(20);
};

/** Counts the connections to a port. */
async function countingServer(host, port) {
  const server = createServer((socket) => {
    server.count++;
    socket.destroy();
  });
  await once(server.listen(port, host), 'listening');
  return Object.assign(server, { count: 0 });
}

async function otherMachine() {
  const privateKey = newPrivateKey(nodeCrypto);
  let network;
  const commands = {
    plugIn: () => void plugIn('there', THERE),
    async start() {
      network = await startPeer(privateKey);
      // It only announces itself, so that it is the first machine that must dial.
      network.connections.dialLanPeer = () => {};
      return network.id;
    },
    stop: () => network.stop(),
    /** Announces a peer at the first machine's own addresses, and waits to be dialled at that port itself. */
    async announce(port) {
      const server = await countingServer(THERE, Number(port));
      const id = peerIdOf(newPrivateKey(nodeCrypto), nodeCrypto);
      const name = `forged.${SERVICE}`;
      const records = ['127.0.0.1', HERE].map((ip) => ({
        name,
        type: 'TXT',
        data: `dnsaddr=/ip4/${ip}/tcp/${port}/p2p/${id}`,
      }));
      multicastDns().respond([{ name: SERVICE, type: 'PTR', data: name }, ...records]);
      await until(() => server.count > 0);
    },
  };
  console.log('null');
  for await (const line of createInterface({ input: process.stdin })) {
    const [command, argument] = line.split(' ');
    console.log(JSON.stringify((await commands[command](argument)) ?? null));
  }
}

async function thisMachine() {
  const child = spawn('unshare', ['--net', process.execPath, process.argv[1], 'other'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const tell = async (command) => {
    child.stdin.write(`${command}\n`);
    return JSON.parse((await replies.next()).value);
  };
  await replies.next();
  execSync(`ip link add here type veth peer name there netns ${child.pid}`);
  execSync('ip route del 224.0.0.0/4 dev lo');
  plugIn('here', HERE);
  await tell('plugIn');
  await until(() => networkInterfaces().here);

  const network = await startPeer();
  const visits = [];
  for (let visit = 0; visit < 2; visit++) {
    const visitor = await tell('start');
    await until(() => network.neighbours().length > 0);
    visits.push({ visitor, found: network.neighbours() });
    await tell('stop');
    await until(() => network.neighbours().length === 0);
    // libp2p forgets a peer's addresses after an hour.
    const now = Date.now;
    Date.now = () => now() + 2 * HOUR_MS;
  }
  const local = await countingServer('0.0.0.0', 0);
  await tell(`announce ${local.address().port}`);
  console.log(JSON.stringify({ addresses: network.addresses(), visits, dialledLocally: local.count }));
}

await (process.argv[2] === 'other' ? otherMachine() : thisMachine());
process.exit();
