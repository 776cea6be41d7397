import type { Answer, Held } from '../../model/answer.js';
import type { Responder } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { ANY_TOPIC, topicsOfQuads, topicsOfQuery } from '../../model/topics.js';
import type { Cancel, Clock } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import type { AgentPart } from '../part.js';
import type { LocalProviders } from './local-providers.js';
import { partsOf } from './parts.js';
import type { PersistentCache } from './persistent-cache.js';

/** A larger cache announces every topic, so that announcing never costs a long scan. */
const MAX_LISTED_ENTRIES = 1024;
const topicsByAnswer = new WeakMap<Answer, readonly string[]>();

function topicsOf(answer: Answer): readonly string[] {
  const topics = topicsByAnswer.get(answer) ?? [
    ...topicsOfQuery(answer.query),
    ...topicsOfQuads(answer.quads),
  ];
  topicsByAnswer.set(answer, topics);
  return topics;
}

/** What the agent shows to its peers: its providers and, if it shares, the public part of its cache. */
export class Sharing implements Responder, AgentPart {
  private readonly events = new Emitter<{ change: 'provided' | 'cached' }>();
  private topics: ReadonlySet<string> | undefined;

  constructor(
    private readonly local: LocalProviders,
    /** Undefined if the cache is not shared. */
    private readonly shared: PersistentCache | undefined,
    private readonly clock: Clock,
  ) {}

  providedTopics(): ReadonlySet<string> {
    return this.local.topics();
  }

  cachedTopics(): ReadonlySet<string> {
    this.topics ??= new Set(this.listTopics());
    return this.topics;
  }

  provide(query: Query, signal?: AbortSignal): Promise<Answer | undefined> {
    return this.local.answer(query, signal);
  }

  cached(query: Query): Held | undefined {
    const entry = this.shared?.cache.peek(query, this.clock.now());
    const parts = entry && this.shared?.isShareable(entry) ? partsOf(entry) : [];
    return parts.find(({ freshUntil }) => freshUntil > this.clock.now());
  }

  onChange(listener: (what: 'provided' | 'cached') => void): Cancel {
    return this.events.on('change', listener);
  }

  providedChanged(): void {
    this.events.emit('change', 'provided');
  }

  cacheChanged(): void {
    this.topics = undefined;
    if (this.shared) this.events.emit('change', 'cached');
  }

  private listTopics(): string[] {
    const { shared } = this;
    if (!shared) return [];
    if (shared.cache.size > MAX_LISTED_ENTRIES) return [ANY_TOPIC];
    const now = this.clock.now();
    return [...shared.cache.values()].flatMap((entry) =>
      entry.freshUntil > now && shared.isShareable(entry) ? topicsOf(entry.answer) : [],
    );
  }
}
