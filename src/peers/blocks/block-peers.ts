import { isBlock } from '../../content/content.js';
import type {
  BlockExchange,
  BlockRef,
  BlockRequest,
  BlockSource,
  SharedBlock,
} from '../../content/storage.js';
import type { Crypto } from '../../model/crypto.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import { PEER_LIMITS, TIMING } from '../limits.js';
import type { Devices } from '../pairing/devices.js';
import { BlockClient, type ClientEnd } from './block-client.js';
import { BlockServer } from './block-server.js';
import type { BlockChannel, Want } from './wire.js';

/** How long a peer is not asked after its channel ended. One that was only lost may be back at once. */
const REST_MS: Readonly<Record<ClientEnd, number>> = { lost: 0, refused: SECOND_MS, stalled: TIMING.banMs };
/** How often one peer is asked for a block that keeps failing its hash. */
const TRIES = 3;

export interface BlockPeersOptions {
  readonly clock: Clock;
  readonly crypto: Crypto;
  readonly devices: Pick<Devices, 'isPaired'>;
  /** The peers with a link to this one just now. */
  readonly neighbours: () => readonly string[];
  readonly open: (peer: string) => Promise<BlockChannel>;
  /** Whether strangers are refused even public blocks. */
  readonly pairedOnly?: boolean;
  /** Whether blocks are fetched for a peer that cannot reach their origin. On by default. */
  readonly forward?: boolean;
}

/** The block protocol, over any channels. */
export class BlockPeers implements BlockExchange {
  readonly counters = { receivedBytes: 0, sentBytes: 0, badBlocks: 0 };
  private readonly clients = new Map<string, BlockClient>();
  private readonly servers = new Map<string, BlockServer>();
  private readonly restsUntil = new BoundedMap<string, number>(PEER_LIMITS.connections);
  /** Whoever had the last block probably has the next. */
  private lastHolder: string | undefined;
  private source: BlockSource | undefined;
  private isStopped = false;

  constructor(private readonly options: BlockPeersOptions) {}

  async fetch(request: BlockRequest): Promise<Uint8Array | undefined> {
    const { block, origin } = request;
    const neighbours = this.options.neighbours();
    const isNear = neighbours.includes(origin);
    const direct = isNear ? await this.ask(origin, block, null) : undefined;
    if (direct || request.private) return direct?.bytes;
    // The hash alone would tell a stranger that this node wants a file that the stranger knows.
    const others = neighbours.filter((peer) => peer !== origin && this.mayHave(peer, request.audience));
    others.sort((a, b) => Number(b === this.lastHolder) - Number(a === this.lastHolder));
    for (const peer of others) {
      const copy = await this.ask(peer, block, isNear ? null : origin);
      if (!copy) continue;
      this.lastHolder = peer;
      return copy.bytes;
    }
    return undefined;
  }

  serve(source: BlockSource): Cancel {
    this.source = source;
    return () => {
      this.source = undefined;
    };
  }

  /** Takes a channel that a peer opened, in place of any that it opened before. */
  accept(channel: BlockChannel): void {
    const { peer } = channel;
    this.servers.get(peer)?.close();
    if (this.isStopped || !this.mayHave(peer, undefined)) {
      channel.close('link');
      return;
    }
    const read = (want: Want): Promise<SharedBlock | undefined> => this.readFor(peer, want);
    this.servers.set(peer, new BlockServer(channel, read, () => this.servers.delete(peer)));
  }

  stop(): void {
    this.isStopped = true;
    for (const client of this.clients.values()) client.end('lost');
    for (const server of this.servers.values()) server.close();
  }

  private mayHave(peer: string, audience: SharedBlock['audience']): boolean {
    return (!audience && !this.options.pairedOnly) || this.options.devices.isPaired(peer);
  }

  private async readFor(peer: string, [id, sizeBytes, origin]: Want): Promise<SharedBlock | undefined> {
    const { forward = true, neighbours } = this.options;
    const near = neighbours();
    if (!near.includes(peer)) return undefined;
    let block = await this.source?.(id);
    if (!block && forward && origin !== null && origin !== peer && near.includes(origin))
      block = await this.ask(origin, { id, sizeBytes }, null);
    if (block?.bytes.length !== sizeBytes || !this.mayHave(peer, block.audience)) return undefined;
    this.counters.sentBytes += sizeBytes;
    return this.options.pairedOnly ? { ...block, audience: 'paired' } : block;
  }

  private async ask(peer: string, block: BlockRef, origin: string | null): Promise<SharedBlock | undefined> {
    for (let tries = 0; tries < TRIES; tries++) {
      const reply = await this.clientOf(peer)?.request([block.id, block.sizeBytes, origin]);
      if (!reply) return undefined;
      this.counters.receivedBytes += reply.bytes.length;
      const isGenuine = await isBlock(block.id, reply.bytes, this.options.crypto);
      if (isGenuine && reply.bytes.length === block.sizeBytes) return reply;
      this.counters.badBlocks++;
    }
    this.clients.get(peer)?.end('stalled');
    return undefined;
  }

  private clientOf(peer: string): BlockClient | undefined {
    const { clock, open } = this.options;
    const running = this.clients.get(peer);
    if (running || this.isStopped || clock.now() < (this.restsUntil.get(peer) ?? -Infinity)) return running;
    const client = new BlockClient(open(peer), clock, (why) => {
      this.clients.delete(peer);
      this.restsUntil.set(peer, clock.now() + REST_MS[why]);
    });
    this.clients.set(peer, client);
    return client;
  }
}
