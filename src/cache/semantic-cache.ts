import type { Answer, Fetched, Held } from '../model/answer.js';
import type { Query } from '../model/query.js';
import { patternContains } from './containment.js';
import { Entry } from './entry.js';
import { EntryTable } from './entry-table.js';
import { ExpiryIndex } from './expiry-index.js';
import { PatternIndex } from './pattern-index.js';
import { Pins, UNPINNED } from './pins.js';
import { PlaceIndex } from './place-index.js';
import type { Policy } from './policy.js';

export type Departure = 'evicted' | 'expired' | 'declined' | 'invalidated';

/** Hears of an entry just before it leaves, while the policy can still weigh it. */
export type DepartureListener = (entry: Entry, why: Departure, now: number) => void;

/** An answer's right to room. */
export interface RoomClaim {
  /** Its rank among the pins, lowest first, or `UNPINNED`. */
  readonly rank: number;
  /** Whether it is let in even if the policy would decline it. */
  readonly forced: boolean;
}

const NO_CLAIM: RoomClaim = { rank: UNPINNED, forced: false };
/** Keeps a latency a small integer, which V8 stores without a heap number. */
const MAX_LATENCY_MS = 1e9;

/**
 * A cache bounded in bytes that answers from any entry containing the query. Expired entries stay, for callers
 * who accept stale data, until their room is needed; then they go before the policy is asked. Pinned entries are
 * withheld from the policy, so it cannot evict them.
 */
export class SemanticCache {
  /** Room that is taken by what is no entry and cannot be evicted, such as edits that have not gone home. */
  reservedBytes = 0;
  /** Bytes that several entries weigh, but that are stored only once. */
  sharedBytes = 0;
  /** Asked before the policy. It may name an unpinned entry, or `incoming` to decline it. */
  chooseVictim: ((incoming: Entry, now: number) => Entry | undefined) | undefined;
  private readonly entries = new EntryTable();
  private readonly expiry = new ExpiryIndex();
  private readonly patterns = new PatternIndex(this.entries);
  private readonly pins = new Pins();
  private places: PlaceIndex | undefined;
  private entryBytes = 0;

  constructor(
    /** Only `resize` changes it. */
    public capacityBytes: number,
    private readonly policy: Policy,
    private readonly leaving?: DepartureListener,
  ) {}

  get size(): number {
    return this.entries.size;
  }

  get usedBytes(): number {
    return this.entryBytes + this.reservedBytes - this.sharedBytes;
  }

  get pinnedBytes(): number {
    return this.pins.bytes;
  }

  values(): IterableIterator<Entry> {
    return this.entries.values();
  }

  /** The entry with exactly this key, fresh or not. */
  withKey(key: string): Entry | undefined {
    return this.entries.get(key);
  }

  /** Looks up an explicit query, and tells the policy of the hit or the miss. */
  get(query: Query, now: number): Entry | undefined {
    const entry = this.peek(query, now);
    if (entry !== undefined) entry.references++;
    if (entry === undefined || entry.pinned) this.policy.missed?.(query, now);
    else this.policy.touched(entry, now);
    return entry;
  }

  /** An entry that contains the query and is still fresh at `freshAt`. The policy does not hear of it. */
  peek(query: Query, freshAt: number): Entry | undefined {
    const entry = this.entries.get(query.key);
    if (entry !== undefined && entry.freshUntil > freshAt) return entry;
    if (query.place) return this.places?.find(query, freshAt);
    return this.patterns.findWider(query, (wide) => wide.freshUntil > freshAt && hasMatch(wide, query));
  }

  /** Every entry that contains the query or is about its subject, fresh or not. Its own comes first. */
  containing(query: Query): Entry[] {
    const own = this.entries.get(query.key);
    const found = own ? [own] : [];
    const collect = (entry: Entry): boolean => {
      const counts = query.place || entry.answer.query.subject !== null || hasMatch(entry, query);
      if (counts && entry !== own) found.push(entry);
      return false;
    };
    if (query.place) this.places?.findAll(query).forEach(collect);
    else this.patterns.findWider(query, collect);
    return found;
  }

  /** Every entry that may hold what the query asks for: its own, wider ones and narrower ones. */
  overlapping(query: Query): Set<Entry> {
    const own = this.entries.get(query.key);
    const found = new Set(own && [own]);
    if (!query.place) this.patterns.findWider(query, (entry) => !found.add(entry));
    // Nothing indexes entries by the patterns that contain them, so scan, but only if there can be any.
    if ((this.places && query.subject === null) || query.place || this.patterns.mayHaveNarrower(query)) {
      for (const entry of this.entries.values())
        if (patternContains(query, entry.answer.query)) found.add(entry);
    }
    return found;
  }

  /** The entry whose place an answer would take. */
  replacedBy(answer: Answer): Entry | undefined {
    // A miss just outside a scope that is smaller than its cell brings the same value back under another key.
    return this.entries.get(answer.query.key) ?? (answer.scope ? this.places?.twinOf(answer) : undefined);
  }

  /** Whether the pins leave room for an answer of this rank. */
  fits(answer: Answer, rank: number): boolean {
    const isRoomy = this.reservedBytes + this.pins.bytes + answer.sizeBytes <= this.capacityBytes;
    const keptBytes = isRoomy ? 0 : this.pins.bytesBefore(rank, this.replacedBy(answer));
    return this.reservedBytes + keptBytes + answer.sizeBytes <= this.capacityBytes;
  }

  /** Offers an answer; `references` is 0 for a prefetch. Returns its entry, unless it was declined. */
  put(
    fetched: Held & Pick<Fetched, 'latencyMs'>,
    now: number,
    references = 1,
    claim = NO_CLAIM,
  ): Entry | undefined {
    const { answer, freshUntil } = fetched;
    const old = this.replacedBy(answer);
    if (references === 0 && old?.key === answer.query.key && old.sizeBytes === answer.sizeBytes) {
      return this.renew(old, fetched);
    }
    const latencyMs = Math.max(1, Math.min(MAX_LATENCY_MS, fetched.latencyMs + 0.5) | 0);
    const entry = new Entry(answer, freshUntil, latencyMs);
    entry.references = references + (old?.references ?? 0);
    if (old !== undefined) this.remove(old, now, false);
    if (freshUntil <= now || !this.fits(answer, claim.rank) || !this.makeRoom(entry, now, claim)) {
      this.leaving?.(entry, 'declined', now);
      return undefined;
    }
    this.entries.add(entry);
    this.entryBytes += answer.sizeBytes;
    if (claim.rank !== UNPINNED) this.pins.set(entry, claim.rank);
    this.index(entry);
    if (!entry.pinned) this.policy.added(entry, now);
    return entry;
  }

  /** Gives an entry a new answer of the same size. A refresh is no reference, so the policy does not hear of it. */
  renew(entry: Entry, { answer, freshUntil }: Held): Entry {
    this.unindex(entry);
    entry.answer = answer;
    entry.freshUntil = freshUntil;
    this.index(entry);
    return entry;
  }

  /** Sets its size, and evicts until it fits: first what the policy would, and then the last pins. */
  resize(capacityBytes: number, now: number): void {
    this.capacityBytes = capacityBytes;
    const [any] = this.entries.values();
    if (!any) return;
    // A policy names its victims only for an answer that is coming in, so one that takes no room stands in.
    const standIn = new Entry(Object.create(any.answer, { sizeBytes: { value: 0 } }), Infinity, 1);
    standIn.references = 1;
    this.makeRoom(standIn, now, { rank: UNPINNED, forced: true });
  }

  /** Pins an entry, changes its rank, or with `UNPINNED` hands it back to the policy. */
  pin(entry: Entry, rank: number, now: number): void {
    if (rank !== UNPINNED) {
      if (!entry.pinned) {
        this.expiry.remove(entry);
        this.policy.removed(entry, now, false);
      }
      this.pins.set(entry, rank);
    } else if (entry.pinned) {
      this.pins.delete(entry);
      this.expiry.add(entry);
      this.policy.added(entry, now);
    }
  }

  drop(entry: Entry, why: Departure, now: number): void {
    this.leaving?.(entry, why, now);
    this.remove(entry, now, why === 'evicted');
  }

  private makeRoom(incoming: Entry, now: number, claim: RoomClaim): boolean {
    while (this.usedBytes + incoming.sizeBytes > this.capacityBytes) {
      const expired = this.expiry.expired(now);
      const victim = expired ?? this.victimFor(incoming, now, claim);
      if (victim === incoming) return false;
      this.drop(victim, expired ? 'expired' : 'evicted', now);
    }
    return true;
  }

  private victimFor(incoming: Entry, now: number, { rank, forced }: RoomClaim): Entry {
    if (this.pins.size === this.entries.size) return this.pins.last() ?? incoming;
    const victim = this.chooseVictim?.(incoming, now) ?? this.policy.victim(incoming, now);
    if (victim !== incoming || (!forced && rank === UNPINNED)) return victim;
    // The policy would keep all that it has, so the entry that came in first goes.
    for (const entry of this.entries.values()) if (!entry.pinned) return entry;
    return incoming;
  }

  private remove(entry: Entry, now: number, evicted: boolean): void {
    this.entries.delete(entry);
    this.entryBytes -= entry.sizeBytes;
    this.unindex(entry);
    if (entry.pinned) this.pins.delete(entry);
    else this.policy.removed(entry, now, evicted);
  }

  private index(entry: Entry): void {
    const { query } = entry.answer;
    if (!entry.pinned) this.expiry.add(entry);
    if (query.place) {
      this.places ??= new PlaceIndex();
      this.places.add(entry);
    } else this.patterns.add(query);
  }

  private unindex(entry: Entry): void {
    const { query } = entry.answer;
    if (!entry.pinned) this.expiry.remove(entry);
    if (query.place) this.places?.remove(entry);
    else this.patterns.remove(query);
  }
}

function hasMatch({ answer }: Entry, query: Query): boolean {
  return answer.quads.some((quad) => query.matches(quad));
}
