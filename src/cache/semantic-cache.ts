import type { Answer, Fetched, Held } from '../model/answer.js';
import { patternKeyOf, type Query } from '../model/query.js';
import { patternContains } from './containment.js';
import { Entry } from './entry.js';
import { ExpiryIndex } from './expiry-index.js';
import { PlaceIndex } from './place-index.js';
import type { Policy } from './policy.js';

export type Departure = 'evicted' | 'expired' | 'declined' | 'invalidated';

/** Hears of an entry just before it leaves, while the policy can still weigh it. */
export type DepartureListener = (entry: Entry, why: Departure, now: number) => void;

// A pattern's shape has a bit for each open term. One shape is wider than another if it has all of its bits.
const OPEN_SUBJECT = 4;
const OPEN_PREDICATE = 2;
const OPEN_OBJECT = 1;
const SHAPES = 8;
/** Keeps a latency a small integer, which V8 stores without a heap number. */
const MAX_LATENCY_MS = 1e9;

function shapeOf({ subject, predicate, object }: Query): number {
  return (
    (subject === null ? OPEN_SUBJECT : 0) |
    (predicate === null ? OPEN_PREDICATE : 0) |
    (object === null ? OPEN_OBJECT : 0)
  );
}

/**
 * A cache bounded in bytes that answers from any entry containing the query. Expired entries stay, for callers
 * who accept stale data, until their room is needed; then they go before the policy is asked.
 */
export class SemanticCache {
  usedBytes = 0;
  private readonly entries = new Map<string, Entry>();
  private readonly expiry = new ExpiryIndex();
  private places: PlaceIndex | undefined;
  /** How many place-less entries have each shape, so that a miss looks only for shapes that exist. */
  private readonly shapes = new Int32Array(SHAPES);

  constructor(
    readonly capacityBytes: number,
    private readonly policy: Policy,
    private readonly leaving?: DepartureListener,
  ) {}

  get size(): number {
    return this.entries.size;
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
    if (entry === undefined) {
      this.policy.missed?.(query, now);
    } else {
      entry.references++;
      this.policy.touched(entry, now);
    }
    return entry;
  }

  /** An entry that contains the query and is still fresh at `freshAt`. The policy does not hear of it. */
  peek(query: Query, freshAt: number): Entry | undefined {
    const entry = this.entries.get(query.key);
    if (entry !== undefined && entry.freshUntil > freshAt) return entry;
    if (query.place) return this.places?.find(query, freshAt);
    return this.wider(
      query,
      (wide) => wide.freshUntil > freshAt && wide.answer.quads.some((q) => query.matches(q)),
    );
  }

  /** The entry whose place an answer would take. */
  replacedBy(answer: Answer): Entry | undefined {
    // A miss just outside a scope that is smaller than its cell brings the same value back under another key.
    return this.entries.get(answer.query.key) ?? (answer.scope ? this.places?.twinOf(answer) : undefined);
  }

  /** Offers an answer; `references` is 0 for a prefetch. Returns its entry, unless it was declined. */
  put(fetched: Held & Pick<Fetched, 'latencyMs'>, now: number, references = 1): Entry | undefined {
    const { answer, freshUntil } = fetched;
    const old = this.replacedBy(answer);
    if (
      old !== undefined &&
      references === 0 &&
      old.key === answer.query.key &&
      old.sizeBytes === answer.sizeBytes
    ) {
      return this.renew(old, fetched);
    }
    const entry = new Entry(
      answer,
      freshUntil,
      Math.max(1, Math.min(MAX_LATENCY_MS, fetched.latencyMs + 0.5) | 0),
    );
    entry.references = references + (old?.references ?? 0);
    if (old !== undefined) this.remove(old, now, false);
    if (freshUntil <= now || !this.makeRoom(entry, now)) {
      this.leaving?.(entry, 'declined', now);
      return undefined;
    }
    this.entries.set(answer.query.key, entry);
    this.usedBytes += answer.sizeBytes;
    this.index(entry);
    this.policy.added(entry, now);
    return entry;
  }

  /** Drops every entry that may hold what the query asks for: its own, wider ones and narrower ones. */
  invalidate(query: Query, now: number, spared?: Entry): void {
    const overlapping = new Set<Entry | undefined>([this.entries.get(query.key)]);
    const shape = shapeOf(query);
    if (!query.place) this.wider(query, (entry) => !overlapping.add(entry));
    // Nothing indexes entries by the patterns that contain them, so scan, but only if there can be any.
    if (
      query.place ||
      this.shapes.some((count, other) => count > 0 && other !== shape && (other | shape) === shape)
    ) {
      for (const entry of this.entries.values())
        if (patternContains(query, entry.answer.query)) overlapping.add(entry);
    }
    for (const entry of overlapping) if (entry && entry !== spared) this.drop(entry, 'invalidated', now);
  }

  private wider(query: Query, accept: (entry: Entry) => boolean): Entry | undefined {
    const own = shapeOf(query);
    // Counts up through the shapes that have all the bits of its own.
    for (let shape = (own + 1) | own; shape < SHAPES; shape = (shape + 1) | own) {
      if (this.shapes[shape] === 0) continue;
      const entry = this.entries.get(
        patternKeyOf(
          shape & OPEN_SUBJECT ? null : query.subject,
          shape & OPEN_PREDICATE ? null : query.predicate,
          shape & OPEN_OBJECT ? null : query.object,
        ),
      );
      if (entry && accept(entry)) return entry;
    }
    return undefined;
  }

  private makeRoom(incoming: Entry, now: number): boolean {
    const allowedBytes = this.capacityBytes - incoming.sizeBytes;
    if (allowedBytes < 0) return false;
    while (this.usedBytes > allowedBytes) {
      const expired = this.expiry.expired(now);
      const victim = expired ?? this.policy.victim(incoming, now);
      if (victim === incoming) return false;
      this.drop(victim, expired ? 'expired' : 'evicted', now);
    }
    return true;
  }

  /** A refresh is no reference, so the entry keeps its standing with the policy. */
  private renew(entry: Entry, { answer, freshUntil }: Held): Entry {
    this.unindex(entry);
    entry.answer = answer;
    entry.freshUntil = freshUntil;
    this.index(entry);
    return entry;
  }

  private drop(entry: Entry, why: Departure, now: number): void {
    this.leaving?.(entry, why, now);
    this.remove(entry, now, why === 'evicted');
  }

  private remove(entry: Entry, now: number, evicted: boolean): void {
    this.entries.delete(entry.key);
    this.usedBytes -= entry.sizeBytes;
    this.unindex(entry);
    this.policy.removed(entry, now, evicted);
  }

  private index(entry: Entry): void {
    const { query } = entry.answer;
    this.expiry.add(entry);
    if (query.place) {
      this.places ??= new PlaceIndex();
      this.places.add(entry);
    } else (this.shapes[shapeOf(query)] as number)++;
  }

  private unindex(entry: Entry): void {
    const { query } = entry.answer;
    this.expiry.remove(entry);
    if (query.place) this.places?.remove(entry);
    else (this.shapes[shapeOf(query)] as number)--;
  }
}
