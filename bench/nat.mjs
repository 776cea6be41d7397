// Two real agents, each behind a NAT of its own, pack a folder by way of a relay: node bench/nat.mjs [MB=100]
// Needs Linux, root, iproute2 and nftables. The namespaces have no way out, and use documentation addresses only.
import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { BIN, spawnAgent, until } from './agent-process.mjs';

const MEGABYTES = Number(process.argv[2] ?? 100);
const FILES = 20;

const CASES = [
  {
    name: 'IPv4, a new random port for each connection',
    family: 'ip4',
    masquerade: 'masquerade fully-random',
    outside: (host) => `203.0.113.${host}`,
    inside: (lan, host) => `10.0.${lan}.${host}`,
    prefix: 24,
    isDirect: false,
  },
  // libp2p punches no hole to an address that it knows to be reserved, which all of IPv4's documentation ranges are.
  {
    name: 'IPv6, one port for all connections from a port',
    family: 'ip6',
    masquerade: 'masquerade',
    outside: (host) => `3fff::${host}`,
    inside: (lan, host) => `fd00:${lan}::${host}`,
    prefix: 64,
    isDirect: true,
  },
];

const cleanUps = [];
const namespace = (host) => `daypack-${process.pid}-${host}`;
const within = (host) => ['netns', 'exec', namespace(host)];
const ip = (host, line) => execFileSync('ip', ['-n', namespace(host), ...line.split(' ')]);
const run = (host, ...command) => execFileSync('ip', [...within(host), ...command], { encoding: 'utf8' });

async function daypack(host, ...args) {
  const command = [...within(host), process.execPath, BIN, ...args, '--json'];
  return JSON.parse((await promisify(execFile)('ip', command)).stdout);
}

function addNamespace(host) {
  execFileSync('ip', ['netns', 'add', namespace(host)]);
  cleanUps.push(() => execFileSync('ip', ['netns', 'delete', namespace(host)]));
  ip(host, 'link set lo up');
}

function addAddress({ prefix, family }, host, link, address) {
  ip(host, `address add ${address}/${prefix} dev ${link}${family === 'ip6' ? ' nodad' : ''}`);
  ip(host, `link set ${link} up`);
}

function joinInternet(network, host, number) {
  addNamespace(host);
  ip('internet', `link add to-${host} type veth peer name wan netns ${namespace(host)}`);
  ip('internet', `link set to-${host} master hub up`);
  addAddress(network, host, 'wan', network.outside(number));
}

/** A home router: it translates what goes out, and drops whatever comes unasked. */
function addHostBehindNat(network, host, number) {
  const nat = `nat${number}`;
  joinInternet(network, nat, number);
  addNamespace(host);
  ip(nat, `link add lan type veth peer name eth0 netns ${namespace(host)}`);
  addAddress(network, nat, 'lan', network.inside(number, 1));
  addAddress(network, host, 'eth0', network.inside(number, 2));
  ip(host, `route add default via ${network.inside(number, 1)}`);
  const forwarding = network.family === 'ip6' ? 'ipv6/conf/all/forwarding' : 'ipv4/ip_forward';
  run(nat, 'sh', '-c', `echo 1 > /proc/sys/net/${forwarding}`);
  const table = network.family === 'ip6' ? 'ip6 router' : 'ip router';
  const unasked = 'iifname wan meta l4proto tcp ct state new drop';
  for (const line of [
    `add table ${table}`,
    `add chain ${table} out { type nat hook postrouting priority 100; oifname wan ${network.masquerade}; }`,
    `add chain ${table} in { type filter hook input priority 0; ${unasked}; }`,
    `add chain ${table} through { type filter hook forward priority 0; ${unasked}; }`,
  ]) {
    run(nat, 'nft', line);
  }
}

const bytesThroughRelay = () => JSON.parse(ip('relay', '-j -s link show wan'))[0].stats64.rx.bytes;

async function play(network) {
  const folder = mkdtempSync(join(tmpdir(), 'daypack-nat-'));
  cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
  const path = (...names) => join(folder, ...names);
  mkdirSync(path('course'));
  for (let file = 0; file < FILES; file++) {
    writeFileSync(path('course', `week${file}.bin`), randomBytes((MEGABYTES * 1e6) / FILES));
  }
  addNamespace('internet');
  ip('internet', 'link add hub up type bridge mcast_snooping 0');
  joinInternet(network, 'relay', 1);
  addHostBehindNat(network, 'home', 2);
  addHostBehindNat(network, 'laptop', 3);

  const listen = network.family === 'ip6' ? '/ip6/::/tcp/4001' : '/ip4/0.0.0.0/tcp/4001';
  const start = async (host, ...args) => {
    const flags = ['--data', path(host), '--no-mdns', '--paired-only', '--listen', listen, ...args];
    const agent = await spawnAgent(flags, ['ip', ...within(host)]);
    cleanUps.push(() => agent.stop('SIGKILL'));
    return agent;
  };
  const pair = async (inviter, joiner) => daypack(joiner, 'pair', (await daypack(inviter, 'pair')).invite);
  // With --no-forward the relay passes on no query or block itself, so only a circuit can carry the folder.
  await start('relay', '--relay', '--no-forward');
  const home = await start('home', '--provide', path('course'));
  const laptop = await start('laptop');
  for (const host of ['home', 'laptop']) {
    await pair('relay', host);
    await until(`${host} has a relay`, async () => (await daypack(host, 'status')).relays.length === 1);
  }
  await pair('home', 'laptop');
  await laptop.stop();

  const hours = (count) => new Date(Date.now() + count * 3_600_000).toISOString();
  const need = ['--activity', 'Lecture', '--start', hours(2), '--end', hours(3), '--file', 'course'];
  await daypack('laptop', 'profile', 'add', path('day.ttl'), ...need);
  await start('laptop', '--profile', path('day.ttl'), '--horizon', 'none');
  const link = async () =>
    (await daypack('laptop', 'status')).paired.find(({ peerId }) => peerId === home.peerId);
  await until('the laptop has found home again', async () => (await link()).connected);
  if (network.isDirect)
    await until('a hole is punched', () => link().then(({ connected, relayed }) => connected && !relayed));

  const [bytesBefore, began] = [bytesThroughRelay(), performance.now()];
  assert.equal((await daypack('laptop', 'pack', '--for', '24h')).ready, true);
  const seconds = (performance.now() - began) / 1000;
  const relayedBytes = bytesThroughRelay() - bytesBefore;
  assert.equal((await link()).relayed, !network.isDirect);

  await home.stop();
  await daypack('laptop', 'get', 'course', '--out', path('copy'));
  for (const name of readdirSync(path('course'))) {
    assert.ok(readFileSync(path('course', name)).equals(readFileSync(path('copy', name))), name);
  }
  return {
    link: network.isDirect ? 'hole punched' : 'relayed',
    'packed, MB': MEGABYTES,
    seconds: Number(seconds.toFixed(1)),
    'through the relay, MB': Number((relayedBytes / 1e6).toFixed(1)),
  };
}

async function cleanUp() {
  while (cleanUps.length > 0) await cleanUps.pop()();
}

process.once('SIGINT', () => cleanUp().then(() => process.exit(130)));
const results = {};
for (const network of CASES) results[network.name] = await play(network).finally(cleanUp);
console.table(results);
