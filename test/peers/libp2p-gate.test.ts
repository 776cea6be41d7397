import { multiaddr } from '@multiformats/multiaddr';
import { expect, test } from 'vitest';
import { localityOf } from '../../src/node/libp2p/locality.js';
import { Gate } from '../../src/peers/libp2p/gate.js';

// Nothing here is dialled: the gate is only asked.
const at = (host) => multiaddr(`${host}/tcp/4001`);
const MACHINE = at('/ip4/127.0.0.1');
const LINK = at('/ip4/192.0.2.7');
const REMOTE = at('/ip4/203.0.113.7');
const LINK_LOCAL = at('/ip4/169.254.0.7');
const NAMED = at('/dns4/peer.invalid');
const ALL = [MACHINE, LINK, REMOTE, LINK_LOCAL, NAMED];

function gateOf(hasSwarmKey = false) {
  const gate = new Gate({
    localityOf: (ip) => (ip.startsWith('127.') ? 'machine' : ip.startsWith('192.0.2.') ? 'link' : 'remote'),
    hasSwarmKey,
    isWelcome: () => true,
    isExpected: () => false,
  });
  return Object.assign(gate, {
    allowed: () => ALL.filter((address) => !gate.gater.denyDialMultiaddr(address)),
  });
}

test("another peer's word leads only to the local network, until the user's own address has led further", () => {
  const gate = gateOf();
  expect(gate.allowed()).toEqual([MACHINE, LINK]);
  gate.noteConnection({ remoteAddr: REMOTE, direction: 'inbound' });
  expect(gate.allowed()).toEqual([LINK]);
  gate.noteConnection({ remoteAddr: REMOTE, direction: 'outbound' });
  expect(gate.allowed()).toEqual([LINK, REMOTE]);
  expect(gateOf(true).allowed()).toEqual(ALL);
});

test('an approved address is allowed only while it is being dialled', async () => {
  const gate = gateOf();
  expect(await gate.approve(NAMED, async () => gate.allowed())).toContain(NAMED);
  expect(gate.allowed()).not.toContain(NAMED);
});

test.each(['127.8.8.8', '0.0.0.0', '::', '::1', '::ffff:7f00:1'])('%s is this machine', (ip) => {
  expect(localityOf(ip)).toBe('machine');
});
