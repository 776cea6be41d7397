import type { Crypto } from '../../model/crypto.js';
import { PEER_LIMITS, TIMING } from '../../peers/limits.js';
import type { Devices } from '../../peers/pairing/devices.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import { isBlock } from '../content/content.js';
import type { BlockExchange, BlockRef, BlockRequest, BlockSource, SharedBlock } from '../content/storage.js';
import { BlockClient, type ClientEnd } from './block-client.js';
import { BlockServer } from './block-server.js';
import type { BlockChannel, Want } from './wire.js';

/** How long a peer is passed over after its channel ended. One that was only lost may be back at once. */
const REST_MS: Readonly<Record<ClientEnd, number>> = { lost: 0, refused: SECOND_MS, stalled: TIMING.banMs };
/**
 * A block's origin is passed over for only this much of its rest, in which the transfer under way gives up. After that
 * it is asked last, so a transfer that is tried again goes on as soon as the origin answers.
 */
const ORIGIN_REST_MS = 250;
/** How often one peer is asked for a block that fails its hash, or whose channel is lost. */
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
  private readonly rests = new BoundedMap<string, { from: number; until: number }>(PEER_LIMITS.connections);
  /** Whoever had the last block probably has the next. */
  private lastHolder: string | undefined;
  private source: BlockSource | undefined;
  private isStopped = false;

  constructor(private readonly options: BlockPeersOptions) {}

  async fetch(request: BlockRequest): Promise<Uint8Array | undefined> {
    const { block, origin } = request;
    const neighbours = this.options.neighbours();
    const isNear = neighbours.includes(origin);
    const isOriginFirst = isNear && !this.isResting(origin);
    const direct = isOriginFirst ? await this.ask(origin, block, null) : undefined;
    if (direct) return direct.bytes;
    // The hash alone would tell a stranger that this node wants a file that the stranger knows.
    const others = neighbours.filter(
      (peer) => !request.private && peer !== origin && this.mayHave(peer, request.audience),
    );
    others.sort((a, b) => Number(b === this.lastHolder) - Number(a === this.lastHolder));
    for (const peer of others) {
      const copy = await this.ask(peer, block, isNear ? null : origin);
      if (!copy) continue;
      this.lastHolder = peer;
      return copy.bytes;
    }
    if (isOriginFirst || !isNear) return undefined;
    return (await this.ask(origin, block, null, ORIGIN_REST_MS))?.bytes;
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

  private async ask(
    peer: string,
    block: BlockRef,
    origin: string | null,
    longestRestMs = Infinity,
  ): Promise<SharedBlock | undefined> {
    for (let tries = 1; tries <= TRIES && !this.isResting(peer, longestRestMs); tries++) {
      const client = this.clientOf(peer);
      const reply = await client?.request([block.id, block.sizeBytes, origin]);
      // A peer that has restarted is a neighbour again before its old channel is found to be dead.
      if (!reply && client?.isEnded) continue;
      if (!reply) return undefined;
      this.counters.receivedBytes += reply.bytes.length;
      const isGenuine = await isBlock(block.id, reply.bytes, this.options.crypto);
      if (isGenuine && reply.bytes.length === block.sizeBytes) return reply;
      this.counters.badBlocks++;
      if (tries === TRIES) client?.end('stalled');
    }
    return undefined;
  }

  private isResting(peer: string, longestMs = Infinity): boolean {
    const rest = this.rests.get(peer);
    return rest !== undefined && this.options.clock.now() < Math.min(rest.until, rest.from + longestMs);
  }

  private clientOf(peer: string): BlockClient | undefined {
    const { clock, open, neighbours } = this.options;
    const running = this.clients.get(peer);
    if (running || this.isStopped || !neighbours().includes(peer)) return running;
    const client = new BlockClient(open(peer), clock, (why) => {
      this.clients.delete(peer);
      // A channel that ended along with the link says nothing against the peer's next link.
      const restMs = neighbours().includes(peer) ? REST_MS[why] : 0;
      this.rests.set(peer, { from: clock.now(), until: clock.now() + restMs });
    });
    this.clients.set(peer, client);
    return client;
  }
}
