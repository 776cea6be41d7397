import type { SemanticCache } from '../../../cache/semantic-cache.js';
import type { Answer } from '../../../model/answer.js';
import type { Network } from '../../../model/network.js';
import type { Query } from '../../../model/query.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import type { Clock } from '../../../util/clock.js';
import { DAY_MS } from '../../../util/clock.js';

/** The origins that had nothing on a query are not asked for it again for this long. */
const EMPTY_MS = 7 * DAY_MS;
const MAX_KNOWN = 8192;

export interface KnownAnswer {
  /** If it was refused for its size, the least that it can be. */
  readonly sizeBytes: number;
  /** Undefined if it was refused. */
  readonly origin?: string;
  readonly lifetimeMs?: number;
}

/** Remembers what each query's last answer was like, also once it has left the cache, so that none is fetched in vain. */
export class KnownAnswers {
  private readonly known = new BoundedMap<string, KnownAnswer>(MAX_KNOWN);
  private readonly empty = new BoundedMap<string, { readonly origins: string[]; readonly until: number }>(
    MAX_KNOWN,
  );

  constructor(
    private readonly clock: Clock,
    private readonly network: Network,
    private readonly cache: SemanticCache,
  ) {}

  get({ key }: Query): KnownAnswer | undefined {
    return this.known.get(key);
  }

  set({ key }: Query, known: KnownAnswer): void {
    this.known.set(key, known);
  }

  /** The size of its answer, or the least that it can be. */
  sizeOf({ key }: Query): number {
    return this.cache.withKey(key)?.sizeBytes ?? this.known.get(key)?.sizeBytes ?? 1;
  }

  /** Hears of every answer that comes, asked for or not. */
  learn(query: Query, { sizeBytes, provider, quads, issuedAt, expiresAt }: Answer): void {
    // "No such place near here" is an answer worth having.
    if (quads.length === 0 && !query.place) {
      if (!this.cache.withKey(query.key)?.answer.quads.length) this.foundEmpty(query);
      return;
    }
    this.empty.delete(query.key);
    this.set(query, { sizeBytes, origin: provider, lifetimeMs: expiresAt - issuedAt });
  }

  foundEmpty(query: Query): void {
    const origins = [
      ...new Set([...this.network.origins(query), ...(this.empty.get(query.key)?.origins ?? [])]),
    ];
    if (origins.length > 0) this.empty.set(query.key, { origins, until: this.clock.now() + EMPTY_MS });
  }

  /** Whether the origins that are in reach have all said that they have nothing on it. */
  isEmpty(query: Query, now: number): boolean {
    const empty = this.empty.get(query.key);
    if (!empty || empty.until <= now) return false;
    return this.network.origins(query).every((origin) => empty.origins.includes(origin));
  }
}
