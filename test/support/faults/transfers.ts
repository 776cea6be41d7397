import { BlockPeers } from '../../../src/files/blocks/block-peers.js';
import { Downloader, type Provenance } from '../../../src/files/blocks/downloader.js';
import { refOf, splitBytes } from '../../../src/files/content/content.js';
import type { Block, BlockSource, BlockStore } from '../../../src/files/content/storage.js';
import { KiB } from '../../../src/model/limits.js';
import { nodeCrypto } from '../../../src/node/crypto.js';
import type { Devices } from '../../../src/peers/pairing/devices.js';
import type { Clock } from '../../../src/util/clock.js';
import { type Cast, type Member, SECRET_MARK } from './cast.js';
import type { FaultNode, FaultyNetwork } from './faulty-network.js';
import type { Referee } from './referee.js';
import type { Rng } from './rng.js';

const FILE_BYTES = 300 * KiB;
/** Closer together than any block is long, so that each block of a paired file is known for what it is. */
const MARK_GAP_BYTES = 256;
/** Downloads begin throughout the faults, and begin again after each break. */
const CHANCE_TO_START = 0.1;

interface Download {
  readonly held: Map<string, Uint8Array>;
  readonly downloader: Downloader;
  isRunning: boolean;
}

/** Every honest node downloads one file with the real downloader, from its origin or from each other. */
export class Transfers {
  storedBlocks = 0;
  private readonly blocks: readonly Block[];
  private readonly provenance: Provenance;
  private readonly peers = new Map<string, BlockPeers>();
  private readonly downloads: Download[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly rng: Rng,
    private readonly network: FaultyNetwork,
    private readonly cast: Cast,
    private readonly referee: Referee,
  ) {
    const origin = cast.members.at(-1) as Member;
    const audience = origin.feeds.find((feed) => feed.audience)?.audience;
    this.provenance = { origin: origin.router.id, audience };
    this.blocks = splitBytes(drawFile(rng, audience ? SECRET_MARK : 'public'), nodeCrypto);
    const original = new Map(this.blocks.map(({ id, bytes }) => [id, bytes]));
    const sourceOf =
      (held: Map<string, Uint8Array>): BlockSource =>
      async (id) => {
        const bytes = held.get(id);
        return bytes && { bytes, audience };
      };
    for (const member of cast.members) {
      const held = member === origin ? original : new Map<string, Uint8Array>();
      const exchange = this.join(member, member.devices, sourceOf(held));
      if (member === origin) continue;
      const content = { crypto: nodeCrypto, blocks: this.judgedStore(held, original), exchange };
      this.downloads.push({ held, downloader: new Downloader(content, clock, () => true), isRunning: false });
    }
    // Each claims every block, with bytes of the right length and the wrong content.
    const forgery = new Map(this.blocks.map(({ id, bytes }) => [id, new Uint8Array(bytes.length)]));
    for (const attacker of cast.attackers) this.join(attacker, { isPaired: () => true }, sourceOf(forgery));
  }

  /** How many blocks were refused for their hash. */
  get refusedBlocks(): number {
    return this.cast.members.reduce(
      (sum, { router }) => sum + (this.peers.get(router.id)?.counters.badBlocks ?? 0),
      0,
    );
  }

  /** Call it each second. */
  tick(isCalm: boolean): void {
    const { rng, provenance } = this;
    const refs = this.blocks.map(refOf);
    for (const download of this.downloads) {
      if (download.isRunning || download.held.size === refs.length) continue;
      if (!isCalm && !rng.chance(CHANCE_TO_START)) continue;
      download.isRunning = true;
      download.downloader
        .fill(refs, provenance, { isCancelled: () => false })
        .catch((error: Error) => this.referee.report('crashed', error.message))
        .finally(() => (download.isRunning = false));
    }
    for (const { router } of this.cast.attackers) {
      if (!rng.chance(CHANCE_TO_START)) continue;
      void this.peers.get(router.id)?.fetch({ origin: provenance.origin, block: rng.pick(refs) });
    }
  }

  /** Once the faults have ended, every node must have the whole file. */
  finish(): void {
    for (const { held, downloader } of this.downloads) {
      if (held.size < this.blocks.length) this.referee.report('not healed', 'a download is not whole');
      downloader.stop();
    }
    for (const peers of this.peers.values()) peers.stop();
  }

  private join({ router }: FaultNode, devices: Pick<Devices, 'isPaired'>, source: BlockSource): BlockPeers {
    const peers = new BlockPeers({
      clock: this.clock,
      crypto: nodeCrypto,
      devices,
      neighbours: () => router.neighbours(),
      open: async (peer) =>
        this.network.openStream(router.id, peer, (channel) => this.peers.get(peer)?.accept(channel)),
    });
    peers.serve(source);
    this.peers.set(router.id, peers);
    return peers;
  }

  private judgedStore(held: Map<string, Uint8Array>, original: Map<string, Uint8Array>): BlockStore {
    return {
      open: async () => {},
      flush: async () => {},
      has: (id) => held.has(id),
      ids: () => held.keys(),
      get: async (id) => held.get(id),
      delete: async () => this.referee.report('corrupt block', 'a block that was held was thrown away'),
      put: async (blocks) => {
        for (const { id, bytes } of blocks) {
          const isGenuine = Buffer.compare(bytes, original.get(id) ?? new Uint8Array()) === 0;
          if (!isGenuine) this.referee.report('corrupt block', 'a block was stored with the wrong bytes');
          if (held.has(id)) this.referee.report('wrong', 'a block that was held was fetched again');
          held.set(id, bytes);
          this.storedBlocks++;
        }
      },
    };
  }
}

function drawFile(rng: Rng, mark: string): Uint8Array {
  const file = Buffer.alloc(FILE_BYTES);
  for (let at = 0; at < FILE_BYTES; at += 4) file.writeUInt32BE(rng.between(0, 2 ** 32 - 1), at);
  for (let at = 0; at < FILE_BYTES; at += MARK_GAP_BYTES) file.write(mark, at);
  return file;
}
