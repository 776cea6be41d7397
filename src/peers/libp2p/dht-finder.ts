import type { Libp2p, PeerInfo } from '@libp2p/interface';
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import type { Crypto } from '../../model/crypto.js';
import type { Query } from '../../model/query.js';
import { ANY_TOPIC, topicsOfQuery } from '../../model/topics.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { MINUTE_MS, SECOND_MS, type Timer } from '../../util/clock.js';
import { WIRE } from '../limits.js';
import type { Finder } from '../routing/reach.js';
import { DHT_PROTOCOL } from './create-libp2p.js';
import { Deadlines } from './deadlines.js';

const RAW_CODEC = 0x55;
const SHA_256 = 0x12;
const LOOKUP_TIMEOUT_MS = 5 * SECOND_MS;
/** A topic is not looked up again within this time, so a query that nobody provides fails at once. */
const LOOKUP_GAP_MS = 10 * SECOND_MS;
const MAX_CONCURRENT_LOOKUPS = 8;
const PROVIDERS_PER_LOOKUP = 8;
const PUBLISH_TIMEOUT_MS = 30 * SECOND_MS;
/** Records go to whoever is nearest at the time, so they are published again as the swarm grows. */
const FIRST_REPUBLISH_MS = SECOND_MS;
const REPUBLISH_BACKOFF = 4;
const MAX_REPUBLISH_MS = 10 * MINUTE_MS;

/** Finds providers by topic in the swarm's own Kademlia DHT. */
export class DhtFinder implements Finder {
  private readonly deadlines = new Deadlines();
  private readonly lookups = new Map<string, Promise<void>>();
  private readonly lookedUpAt = new BoundedMap<string, number>(WIRE.topics);
  /** The connected peers that are in the DHT. With none, a lookup would only wait for its time to run out. */
  private readonly members = new Set<string>();
  private topics = new Set<string>();
  private republishMs = FIRST_REPUBLISH_MS;
  private timer: Timer | undefined;
  private round = 0;
  private isStopped = false;

  constructor(
    private readonly node: Libp2p,
    private readonly crypto: Crypto,
    /** Settles once the peer is a neighbour or cannot be made one. */
    private readonly dial: (peer: PeerInfo) => Promise<void>,
  ) {
    node.addEventListener('peer:identify', ({ detail: { peerId, protocols, connection } }) => {
      if (!protocols.includes(DHT_PROTOCOL) || connection.status !== 'open') return;
      const wasAlone = this.members.size === 0;
      this.members.add(peerId.toString());
      if (!wasAlone) return;
      // The first peer after none: whatever was published or looked up before reached nobody.
      this.lookedUpAt.clear();
      this.restartPublishing();
    });
    node.addEventListener('peer:disconnect', ({ detail }) => this.members.delete(detail.toString()));
  }

  mayFind(query: Query): boolean {
    const topic = topicOf(query);
    if (this.lookups.has(topic)) return true;
    const isRecent = performance.now() - (this.lookedUpAt.get(topic) ?? -Infinity) < LOOKUP_GAP_MS;
    return !isRecent && this.lookups.size < MAX_CONCURRENT_LOOKUPS && this.members.size > 0;
  }

  find(query: Query): Promise<void> {
    const topic = topicOf(query);
    const lookup =
      this.lookups.get(topic) ??
      Promise.allSettled([...new Set([topic, ANY_TOPIC])].map((key) => this.lookUp(key))).then(() => {
        this.lookups.delete(topic);
        this.lookedUpAt.set(topic, performance.now());
      });
    this.lookups.set(topic, lookup);
    return lookup;
  }

  offer(offered: ReadonlySet<string>): void {
    const topics = new Set(offered.size > WIRE.topics ? [ANY_TOPIC] : offered);
    const dropped = [...this.topics].filter((topic) => !topics.has(topic));
    if (dropped.length === 0 && topics.size === this.topics.size) return;
    for (const topic of dropped)
      this.node.contentRouting.cancelReprovide(keyOf(this.crypto, topic)).catch(() => {});
    this.topics = topics;
    this.restartPublishing();
  }

  stop(): void {
    this.isStopped = true;
    this.round++;
    clearTimeout(this.timer);
    this.deadlines.abortAll();
  }

  private lookUp(topic: string): Promise<void> {
    return this.deadlines.run(LOOKUP_TIMEOUT_MS, async (signal) => {
      const dials: Promise<void>[] = [];
      const timeUp = new Promise((resolve) => signal.addEventListener('abort', resolve));
      for await (const provider of this.node.contentRouting.findProviders(keyOf(this.crypto, topic), {
        signal,
      })) {
        if (provider.id.equals(this.node.peerId)) continue;
        if (dials.push(this.dial(provider)) === PROVIDERS_PER_LOOKUP) break;
      }
      await Promise.race([Promise.all(dials), timeUp]);
    });
  }

  private restartPublishing(): void {
    if (this.isStopped) return;
    clearTimeout(this.timer);
    this.republishMs = FIRST_REPUBLISH_MS;
    if (this.topics.size > 0) void this.publish(++this.round);
  }

  private async publish(round: number): Promise<void> {
    for (const topic of this.members.size > 0 ? this.topics : []) {
      // A failure needs no report: the next round tries again.
      await this.deadlines
        .run(PUBLISH_TIMEOUT_MS, (signal) =>
          this.node.contentRouting.provide(keyOf(this.crypto, topic), { signal }),
        )
        .catch(() => {});
      if (round !== this.round) return;
    }
    this.timer = setTimeout(() => void this.publish(round), this.republishMs);
    this.republishMs = Math.min(REPUBLISH_BACKOFF * this.republishMs, MAX_REPUBLISH_MS);
  }
}

function topicOf(query: Query): string {
  return topicsOfQuery(query)[0] ?? ANY_TOPIC;
}

function keyOf(crypto: Crypto, topic: string): CID {
  const digest = crypto.sha256().update(`daypack topic 1\n${topic}`).digest();
  return CID.createV1(RAW_CODEC, createDigest(SHA_256, digest));
}
