import { replyFromQuads } from '../../../files/content/manifest.js';
import { LISTING, pathOfQuery } from '../../../files/content/queries.js';
import { type Answer, type Held, measureBytes } from '../../../model/answer.js';
import { type Extent, unionOfExtents } from '../../../model/extent.js';
import type { Asker, Responder } from '../../../model/network.js';
import type { Query } from '../../../model/query.js';
import type { Quad } from '../../../model/terms.js';
import { offers } from '../../../model/topics.js';
import { NO_RECORDS, type Records } from '../../../store/store.js';
import { type Cancel, type Clock, MINUTE_MS, SECOND_MS } from '../../../util/clock.js';
import { Emitter } from '../../../util/emitter.js';
import { encodeHints, HINTS_TOPIC, isHintsQuery, LIST_SUBJECTS } from './hint-list.js';
import { Popularity } from './popularity.js';

const LIST_TTL_MS = 10 * MINUTE_MS;
/** While votes keep coming, a list is made anew no more often than this. */
const REBUILD_MS = SECOND_MS;
const ANY_EXTENT: Extent = {};
const HINTS_EXTENT: Extent = { areas: [], subjects: new Set(LIST_SUBJECTS) };

export interface HintOptions {
  /** The origin that the lists are from. */
  readonly id: string;
  readonly clock: Clock;
  /** Whether strangers are given lists too. */
  readonly public: boolean;
  /** Where the votes outlast a restart. */
  readonly records?: Records;
}

interface MadeList {
  readonly quads: Quad[];
  readonly sizeBytes: number;
  readonly madeAt: number;
}

/** A responder that also counts what it is asked for, and offers a list of what is popular. */
export function withHints(responder: Responder, options: HintOptions): Responder {
  return new HintGiver(responder, options);
}

class HintGiver implements Responder {
  private readonly popularity: Popularity;
  private readonly events = new Emitter<{ change: 'provided' }>();
  /** The router announces again whenever it is handed another object, so the same input must give the same object. */
  private readonly extendedTopics = new WeakMap<object, ReadonlySet<string>>();
  private readonly extendedExtents = new WeakMap<object, Extent>();
  private readonly lists = new Map<string, MadeList>();
  private changedAt = -Infinity;

  constructor(
    private readonly responder: Responder,
    private readonly options: HintOptions,
  ) {
    this.popularity = new Popularity(options.records ?? NO_RECORDS, options.clock.now());
  }

  /** The topic is announced only once there is a list, so that nobody asks in vain. */
  providedTopics(paired: boolean): ReadonlySet<string> {
    const own = this.responder.providedTopics(paired);
    if (own.size === 0 || !this.hasList(paired)) return own;
    const topics = this.extendedTopics.get(own) ?? new Set([...own, HINTS_TOPIC]);
    this.extendedTopics.set(own, topics);
    return topics;
  }

  providedExtent(paired: boolean): Extent {
    const own = this.responder.providedExtent?.(paired) ?? ANY_EXTENT;
    if (!this.hasList(paired)) return own;
    const extent = this.extendedExtents.get(own) ?? unionOfExtents([own, HINTS_EXTENT]);
    this.extendedExtents.set(own, extent);
    return extent;
  }

  async provide(query: Query, signal: AbortSignal | undefined, asker: Asker): Promise<Answer | undefined> {
    if (isHintsQuery(query)) return this.list(query, asker.paired);
    const answer = await this.responder.provide(query, signal, asker);
    // A question about a place tells where somebody was.
    if (!query.place && query.predicate !== LISTING) this.count(query, answer, asker);
    return answer;
  }

  cachedTopics(paired: boolean): ReadonlySet<string> {
    return this.responder.cachedTopics(paired);
  }

  copies(query: Query, asker: Asker): readonly Held[] {
    return this.responder.copies(query, asker);
  }

  onChange(listener: (what: 'provided' | 'cached') => void): Cancel {
    const cancels = [this.responder.onChange(listener), this.events.on('change', listener)];
    return () => {
      for (const cancel of cancels) cancel();
    };
  }

  private hasList(paired: boolean): boolean {
    return (paired || this.options.public) && this.popularity.has(paired);
  }

  private count(query: Query, answer: Answer | undefined, { peerId, paired, demand }: Asker): void {
    const now = this.options.clock.now();
    if (!answer || answer.quads.length === 0) {
      // To a stranger, what is for paired devices looks absent too.
      if ((paired || this.options.public) && this.popularity.forget(query.key)) this.lists.clear();
      return;
    }
    const sizeBytes = demand ? sizeOf(answer) : undefined;
    if (sizeBytes === undefined) return;
    const audiences = (): number => Number(this.hasList(true)) + Number(this.hasList(false));
    const before = audiences();
    if (!this.popularity.vote(peerId, { query, sizeBytes, pairedOnly: answer.audience === 'paired' }, now))
      return;
    this.changedAt = now;
    if (audiences() === before) return;
    this.lists.clear();
    this.events.emit('change', 'provided');
  }

  private list(query: Query, paired: boolean): Answer | undefined {
    if (!this.hasList(paired)) return undefined;
    const { id, clock } = this.options;
    const now = clock.now();
    const key = `${paired} ${query.key}`;
    let list = this.lists.get(key);
    if (!list || now - list.madeAt >= (this.changedAt >= list.madeAt ? REBUILD_MS : LIST_TTL_MS)) {
      // Votes outlast the data, and a list must not name what is no longer provided.
      const topics = this.responder.providedTopics(paired);
      const hints = this.popularity.list(paired, now).filter((hint) => offers(topics, hint.query));
      const quads = encodeHints(query, hints);
      list = { quads, sizeBytes: measureBytes(quads), madeAt: now };
      this.lists.set(key, list);
    }
    const { quads, sizeBytes } = list;
    const answer = { query, quads, provider: id, issuedAt: now, expiresAt: now + LIST_TTL_MS, sizeBytes };
    return paired ? { ...answer, audience: 'paired' } : answer;
  }
}

/** The room that it takes in a cache. Undefined for a file that cannot be read, or is not hashed yet. */
function sizeOf({ query, quads, sizeBytes }: Answer): number | undefined {
  const path = pathOfQuery(query);
  if (path === undefined) return sizeBytes;
  const reply = replyFromQuads(path, quads);
  if (reply?.kind === 'indexing') return Math.max(1, reply.sizeBytes);
  return reply && 'content' in reply ? sizeBytes + reply.sizeBytes + reply.indexBytes : undefined;
}
