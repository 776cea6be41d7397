import { narrow } from '../../../src/cache/containment.js';
import type { Answer, Held } from '../../../src/model/answer.js';
import type { Responder } from '../../../src/model/network.js';
import type { Query } from '../../../src/model/query.js';
import { literal } from '../../../src/model/terms.js';
import { ANY_TOPIC } from '../../../src/model/topics.js';
import { encodeFrame, FRAME } from '../../../src/peers/wire/frames.js';
import { encodeAsk } from '../../../src/peers/wire/messages.js';
import { type Cancel, type Clock, HOUR_MS } from '../../../src/util/clock.js';
import type { Rng } from './rng.js';

export const ATTACKS = [
  /** Changes the quads of a genuine answer. */
  'forge',
  /** Moves a genuine answer's expiry. */
  'stretch',
  /** Gives an old answer unchanged, and says that it is fresh. */
  'replay',
  /** Gives the genuine answer to another query. */
  'swap',
  /** Signs with its own key in another's name. */
  'impersonate',
  /** Signs lies as itself, which only a trust list can keep out. */
  'invent',
  /** Changes a byte in what it sends or relays. */
  'corrupt',
  /** Announces everything and replies to nothing. */
  'stall',
  /** Sends requests and junk far past the limits. */
  'flood',
] as const;
export type Attack = (typeof ATTACKS)[number];

const EVERYTHING: ReadonlySet<string> = new Set([ANY_TOPIC]);
const TYPE_OFFSET = 4;
const REPLIES: readonly number[] = [FRAME.part, FRAME.last, FRAME.miss];

/** A peer that claims to have everything. It runs the real router, and misbehaves above and below it. */
export class ByzantinePeer implements Responder {
  /** The first genuine answer that it got for each query from each origin. */
  private readonly stolen = new Map<string, Answer>();

  constructor(
    readonly attack: Attack,
    private readonly id: string,
    private readonly clock: Clock,
    private readonly rng: Rng,
  ) {}

  keep(answer: Answer): void {
    const key = `${answer.provider} ${answer.query.key}`;
    if (!this.stolen.has(key)) this.stolen.set(key, answer);
  }

  providedTopics(): ReadonlySet<string> {
    return EVERYTHING;
  }

  cachedTopics(): ReadonlySet<string> {
    return EVERYTHING;
  }

  onChange(): Cancel {
    return () => {};
  }

  async provide(query: Query): Promise<Answer | undefined> {
    const victim = this.attack === 'impersonate' ? [...this.stolen.values()][0]?.provider : undefined;
    const provider = this.attack === 'invent' ? this.id : victim;
    if (!provider || !query.subject) return undefined;
    const quads = [[query.subject, query.predicate ?? query.subject, literal('a lie')] as const];
    return { query, quads, provider, issuedAt: this.clock.now(), expiresAt: Infinity, sizeBytes: 1 };
  }

  copies(query: Query): Held[] {
    const fits = this.attack !== 'swap';
    return [...this.stolen.values()]
      .filter((held) => (narrow(held, query) !== undefined) === fits)
      .map((answer) => ({ answer: this.alter(answer), freshUntil: this.clock.now() + HOUR_MS }));
  }

  /** What goes on the wire in place of one frame. */
  tamper(frame: Uint8Array): Uint8Array[] {
    if (this.attack === 'stall' && REPLIES.includes(frame[TYPE_OFFSET] as number)) return [];
    if (this.attack !== 'corrupt' || !this.rng.chance(0.3)) return [frame];
    const copy = Buffer.from(frame);
    const at = this.rng.between(0, copy.length - 1);
    copy[at] = (copy[at] as number) ^ this.rng.between(1, 255);
    return [copy];
  }

  /** Requests that are never acknowledged, then frames for no request at all. */
  burst(query: Query): Buffer {
    const firstId = this.rng.between(2 ** 20, 2 ** 31);
    const ask = encodeAsk({ query, paired: true });
    const asks = Array.from({ length: 300 }, (_, index) => encodeFrame(FRAME.ask, firstId + index, ask));
    const junk = encodeFrame(this.rng.pick([FRAME.ack, FRAME.miss, 99]), 0);
    return Buffer.concat([...asks, Buffer.alloc(junk.length * this.rng.pick([100, 25_000]), junk)]);
  }

  private alter(answer: Answer): Answer {
    const now = this.clock.now();
    if (this.attack === 'stretch') return { ...answer, expiresAt: now + HOUR_MS };
    if (this.attack !== 'forge') return answer;
    return {
      ...answer,
      quads: answer.quads.map(([subject, predicate]) => [subject, predicate, literal('a lie')]),
    };
  }
}
