import { narrow } from '../../cache/containment.js';
import type { Entry } from '../../cache/entry.js';
import type { Answer, Held } from '../../model/answer.js';
import type { Extent } from '../../model/extent.js';
import type { Asker, Responder } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { ANY_TOPIC, topicsOfQuads, topicsOfQuery } from '../../model/topics.js';
import type { Cancel, Clock } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import type { LocalProviders } from './local-providers.js';
import { originOf, partsOf } from './origins/parts.js';
import type { PersistentCache } from './persistent-cache.js';

/** A larger cache announces every topic, so that announcing never costs a long scan. */
const MAX_LISTED_ENTRIES = 1024;
const STRANGER: Asker = { peerId: '', paired: false, demand: false };
const topicsByAnswer = new WeakMap<Answer, readonly string[]>();

function topicsOf({ answer }: Held): readonly string[] {
  const topics = topicsByAnswer.get(answer) ?? [
    ...topicsOfQuery(answer.query),
    ...topicsOfQuads(answer.quads),
  ];
  topicsByAnswer.set(answer, topics);
  return topics;
}

/**
 * What the agent shows to its peers: its providers and, if it shares, its cache. Nothing private comes out of it,
 * and a stranger is shown nothing that is for paired devices.
 */
export class Sharing implements Responder {
  private readonly events = new Emitter<{ change: 'provided' | 'cached' }>();
  /** By whether they are for a paired device. */
  private readonly topics = new Map<boolean, ReadonlySet<string>>();

  constructor(
    private readonly local: LocalProviders,
    /** Undefined if the cache is not shared. */
    private readonly shared: PersistentCache | undefined,
    private readonly clock: Clock,
  ) {}

  providedTopics(paired = false): ReadonlySet<string> {
    return this.local.topics(paired);
  }

  providedExtent(paired = false): Extent {
    return this.local.extent(paired);
  }

  cachedTopics(paired = false): ReadonlySet<string> {
    const topics = this.topics.get(paired) ?? this.listTopics(paired);
    this.topics.set(paired, topics);
    return topics;
  }

  provide(query: Query, signal?: AbortSignal, asker = STRANGER): Promise<Answer | undefined> {
    return this.local.answer(query, signal, asker);
  }

  copies(query: Query, { paired }: Asker): Held[] {
    const byOrigin = new Map<string, Held>();
    for (const entry of this.shared?.cache.containing(query) ?? []) {
      for (const part of this.shareableParts(entry, paired))
        if (!byOrigin.has(originOf(part)) && narrow(part.answer, query)) byOrigin.set(originOf(part), part);
    }
    return [...byOrigin.values()];
  }

  onChange(listener: (what: 'provided' | 'cached') => void): Cancel {
    return this.events.on('change', listener);
  }

  providedChanged(): void {
    this.events.emit('change', 'provided');
  }

  cacheChanged(): void {
    if (this.topics.size > 0) this.topics.clear();
    if (this.shared) this.events.emit('change', 'cached');
  }

  /** An empty answer to a pattern is not passed on: its origin may have more by now, and the asker gains nothing. */
  private shareableParts(entry: Entry, paired: boolean): Held[] {
    if (!this.shared?.isShareable(entry)) return [];
    const now = this.clock.now();
    return partsOf(entry).filter(
      ({ answer: { audience, provider, quads, query }, freshUntil }) =>
        freshUntil > now &&
        provider !== this.local.id &&
        (paired || !audience) &&
        (quads.length > 0 || query.place !== null),
    );
  }

  private listTopics(paired: boolean): Set<string> {
    const { shared } = this;
    const topics = new Set<string>();
    if (!shared) return topics;
    if (shared.cache.size > MAX_LISTED_ENTRIES) return topics.add(ANY_TOPIC);
    for (const entry of shared.cache.values())
      for (const part of this.shareableParts(entry, paired))
        for (const topic of topicsOf(part)) topics.add(topic);
    return topics;
  }
}
