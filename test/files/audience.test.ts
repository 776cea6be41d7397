import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BlockPeers } from '../../src/files/blocks/block-peers.js';
import { startBlockExchange } from '../../src/files/blocks/libp2p-exchange.js';
import {
  type BlockChannel,
  encodeWants,
  frameHeader,
  MAX_OPEN_WANTS,
  type Want,
} from '../../src/files/blocks/wire.js';
import { blockIdOf } from '../../src/files/content/content.js';
import type { SharedBlock } from '../../src/files/content/storage.js';
import { nodeCrypto as crypto } from '../../src/node/crypto.js';
import { wallClock as clock } from '../../src/util/clock.js';
import { eventually } from '../support/agent-process.js';
import { folderOf, KiB, node, noise, pair } from './support.js';

type TestNode = Awaited<ReturnType<typeof node>>;

const TEXT = Buffer.from('the plan');
const refTo = (bytes: Uint8Array) => ({ id: blockIdOf(bytes, crypto), sizeBytes: bytes.length });

/** Asks a peer for the block of `TEXT` by its hash, as one who knows the file could. */
async function askForBlock(asker: TestNode, holder: TestNode, origin = holder): Promise<boolean> {
  const { libp2p } = asker.network;
  await libp2p.unhandle('/daypack/blocks/1.0.0');
  const neighbours = () => [holder.network.id];
  const exchange = await startBlockExchange({
    libp2p,
    clock,
    crypto,
    neighbours,
    devices: { isPaired: () => true },
  });
  const bytes = await exchange.fetch({ block: refTo(TEXT), origin: origin.network.id });
  exchange.stop();
  return bytes !== undefined;
}

describe('a stranger', () => {
  it('gets no name, manifest or block of a folder, from its origin or through a paired device', async () => {
    const [home, laptop, stranger] = await Promise.all([
      node({ provide: folderOf('site', { 'a.txt': TEXT }) }),
      node(),
      node(),
    ]);
    await laptop.network.pairing.join(home.network.pairing.invite().invite);
    await eventually(async () => expect(await laptop.paths()).toEqual(['site/a.txt']));
    await stranger.connect(laptop);
    expect(await askForBlock(stranger, laptop, home)).toBe(false);
    await laptop.files.download('site');
    await stranger.connect(home);
    expect(await stranger.paths()).toEqual([]);
    await expect(stranger.files.locate('site')).rejects.toMatchObject({ code: 'UNREACHABLE' });
    expect([await askForBlock(stranger, home), await askForBlock(stranger, laptop)]).toEqual([false, false]);
    expect(await askForBlock(laptop, home)).toBe(true);
  });

  it('gets a public folder, and a media file that is named by itself, but no other file', async () => {
    const folder = folderOf('site', { 'talk.mp4': 'talk', 'a.txt': TEXT });
    const open = await node({ provide: folder, public: true });
    const named = await node({ provide: [join(folder, 'talk.mp4'), join(folder, 'a.txt')] });
    const stranger = await node();
    await Promise.all([stranger.connect(open), stranger.connect(named)]);
    expect(await stranger.paths()).toEqual(['site/a.txt', 'site/talk.mp4', 'talk.mp4']);
    expect(String(await stranger.read('talk.mp4'))).toBe('talk');
    await Promise.all([open.files.locate('site/a.txt'), named.files.locate('a.txt')]);
    expect([await askForBlock(stranger, open), await askForBlock(stranger, named)]).toEqual([true, false]);
  });

  it("cannot replace a paired device's file with its own of the same path", async () => {
    const home = await node({ provide: folderOf('site', { 'a.txt': TEXT }) });
    const stranger = await node({ provide: folderOf('site', { 'a.txt': 'forged' }), public: true });
    const laptop = await node();
    await laptop.network.pairing.join(home.network.pairing.invite().invite);
    await stranger.connect(laptop);
    await eventually(async () => expect(await laptop.paths()).toEqual(['site/a.txt']));
    await laptop.files.download('site');
    await home.stop();
    expect(String(await laptop.read('site/a.txt'))).toBe('the plan');
  });
});

it('what a private activity has used is served to nobody', async () => {
  const { home, laptop, key } = await pair(folderOf('site', { 'a.txt': TEXT }));
  const tablet = await node({ swarmKey: key });
  await laptop.files.download('site');
  await home.stop();
  await tablet.connect(laptop);
  expect(await askForBlock(tablet, laptop)).toBe(true);
  await laptop.files.open('site/a.txt', { private: true });
  expect(await askForBlock(tablet, laptop)).toBe(false);
  await expect(tablet.files.locate('site')).rejects.toMatchObject({ code: 'UNREACHABLE' });
});

describe('the block protocol', () => {
  /** The two ends of a channel in memory. */
  function channels(peer: string): [BlockChannel, BlockChannel] {
    const ends: { onBytes?: (bytes: Uint8Array) => void; onClose?: () => void }[] = [{}, {}];
    const end = (own: number, name: string): BlockChannel => ({
      peer: name,
      outbound: own === 0,
      listen: (onBytes, onClose) => void Object.assign(ends[own] as object, { onBytes, onClose }),
      send: (bytes) => void setImmediate(() => ends[1 - own]?.onBytes?.(bytes)),
      close: () => void setImmediate(() => ends[1 - own]?.onClose?.()),
    });
    return [end(0, peer), end(1, 'asker')];
  }

  const common = { clock, crypto, devices: { isPaired: () => true } };

  function holder(read: () => SharedBlock | undefined): BlockPeers {
    const peers = new BlockPeers({ ...common, neighbours: () => ['asker'], open: () => Promise.reject() });
    peers.serve(async () => read());
    return peers;
  }

  function askerOf(holders: Record<string, BlockPeers>): BlockPeers {
    const open = async (peer: string) => {
      const [near, far] = channels(peer);
      holders[peer]?.accept(far);
      return near;
    };
    return new BlockPeers({ ...common, neighbours: () => Object.keys(holders), open });
  }

  it('refuses a bad block and fetches it again, from the same peer or another', async () => {
    const bad = { bytes: Buffer.from('the plot') };
    const replies = [bad, { bytes: TEXT }];
    const asker = askerOf({
      flaky: holder(() => replies.shift()),
      liar: holder(() => bad),
      good: holder(() => ({ bytes: TEXT })),
    });
    for (const origin of ['flaky', 'liar'])
      expect(Buffer.from((await asker.fetch({ block: refTo(TEXT), origin })) ?? [])).toEqual(TEXT);
    expect(asker.counters.badBlocks).toBe(4);
    asker.stop();
  });

  it('asks only the origin for a private block', async () => {
    const asker = askerOf({ origin: holder(() => undefined), cache: holder(() => ({ bytes: TEXT })) });
    expect(await asker.fetch({ block: refTo(TEXT), origin: 'origin', private: true })).toBeUndefined();
    asker.stop();
  });

  it('reads little ahead of a peer that takes nothing, and hangs up on one that wants too much', async () => {
    const bytes = noise('block', 256 * KiB);
    let reads = 0;
    let isClosed = false;
    const [near, far] = channels('holder');
    holder(() => ({ bytes, reads: reads++ })).accept({ ...far, drained: () => new Promise(() => {}) });
    near.listen(
      () => {},
      () => {
        isClosed = true;
      },
    );
    const payload = encodeWants(Array<Want>(MAX_OPEN_WANTS).fill([refTo(bytes).id, bytes.length, null]));
    const frame = Buffer.concat([frameHeader(1, payload.length), payload]);
    near.send(frame);
    await eventually(() => expect(reads).toBeGreaterThan(0));
    near.send(frame);
    await eventually(() => expect(isClosed).toBe(true));
    expect(reads).toBeLessThan(16);
  });
});
