import { UNPINNED } from '../../cache/pins.js';
import type { SemanticCache } from '../../cache/semantic-cache.js';
import type { Answer, Held } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import type { Reason } from '../../model/reason.js';
import type { Clock } from '../../util/clock.js';
import { parentOf } from '../content/paths.js';
import { fileQuery } from '../content/queries.js';
import { type Copy, isListing } from './copy.js';

const NOTHING: readonly never[] = [];
/** A folder that is being fetched must not evict its own first files. Any pin has a better claim to the room. */
const FETCHING_RANK = Number.MAX_SAFE_INTEGER;
/** What a policy is told that fetching a file again would take. */
const LATENCY_MS = 100;

/** The manifest that an origin signed of just this copy, if there is one. */
export type ManifestLookup = (copy: Copy) => Held | undefined;

let lastUsed: { readonly path: string; readonly query: Query } | undefined;

/** Stands for a copy in the cache, at the copy's weight. Peers are given only its `parts`. */
class FileAnswer implements Answer {
  constructor(
    readonly sizeBytes: number,
    private readonly copy: Copy,
    private readonly signed: ManifestLookup,
  ) {}

  /** A query takes more memory than all else that is kept of a file, so only the one that was last used is kept. */
  get query(): Query {
    const { path } = this.copy;
    if (lastUsed?.path !== path)
      lastUsed = { path, query: fileQuery(isListing(path) ? parentOf(path) : path) };
    return lastUsed.query;
  }

  get parts(): readonly Held[] {
    const manifest = this.signed(this.copy);
    return manifest ? [manifest] : NOTHING;
  }

  get provider(): string {
    return this.copy.origin;
  }

  get origins(): readonly string[] {
    return [this.copy.origin];
  }

  get audience(): Answer['audience'] {
    return this.copy.isPublic ? undefined : 'paired';
  }

  // These are on the prototype, since there is an answer for each file.
  declare readonly quads: readonly never[];
  declare readonly issuedAt: number;
  declare readonly expiresAt: number;
}
Object.assign(FileAnswer.prototype, {
  quads: NOTHING,
  lacking: NOTHING,
  wasOwn: NOTHING,
  issuedAt: 0,
  expiresAt: Infinity,
  makesQuery: true,
});

/** Whether the owner or a need wants it, so that the policy may not turn it away. */
export function isWanted({ kind }: Reason): boolean {
  return kind === 'asked' || kind === 'needs' || kind === 'stored';
}

/** Gives each copy its entry in the cache, so that files and answers share one room, one policy and one set of pins. */
export class Entries {
  ranks: ReadonlyMap<string, number> = new Map();
  private readonly fetching: string[] = [];

  constructor(
    private readonly cache: SemanticCache,
    private readonly clock: Clock,
    private readonly signed: ManifestLookup,
    private readonly copiesIn: (path: string) => Iterable<Copy>,
  ) {}

  /** Whether the pins leave room for the copy at this weight. */
  fits(copy: Copy, weightBytes: number): boolean {
    return this.cache.fits(this.answerOf(copy, weightBytes), this.rankOf(copy));
  }

  /** Brings the copy's entry up to date with it, and says whether it has one. */
  enter(copy: Copy): boolean {
    const { cache } = this;
    const now = this.clock.now();
    const old = copy.entry;
    if (old?.sizeBytes !== copy.weightBytes) {
      const answer = this.answerOf(copy, copy.weightBytes);
      // A file and a folder's listing have one key, which the newer takes.
      const rival = cache.withKey(answer.query.key);
      if (rival && rival !== old) cache.drop(rival, 'invalidated', now);
      const claim = { rank: this.rankOf(copy), forced: old !== undefined || isWanted(copy.reason) };
      if (!cache.fits(answer, claim.rank)) return old !== undefined;
      const references = !old && (copy.reason.kind === 'asked' || copy.reason.kind === 'stored') ? 1 : 0;
      copy.entry = undefined;
      copy.entry = cache.put({ answer, freshUntil: Infinity, latencyMs: LATENCY_MS }, now, references, claim);
    }
    const { entry } = copy;
    if (!entry) return false;
    entry.metadata = copy;
    cache.pin(entry, this.rankOf(copy), now);
    // An expired entry is the first to go when room is needed.
    if (copy.isDeleted === (entry.freshUntil === Infinity))
      cache.renew(entry, { answer: entry.answer, freshUntil: copy.isDeleted ? 0 : Infinity });
    return true;
  }

  isPinned(copy: Copy): boolean {
    return this.rankOf(copy) !== UNPINNED;
  }

  leave(copy: Copy): void {
    const { entry } = copy;
    copy.entry = undefined;
    if (entry) this.cache.drop(entry, 'invalidated', this.clock.now());
  }

  /** It costs only the files under the paths whose ranks have changed. */
  pin(ranks: ReadonlyMap<string, number>): void {
    const before = this.ranks;
    this.ranks = new Map(ranks);
    for (const [path, rank] of ranks) if (before.get(path) !== rank) this.repin(path);
    for (const path of before.keys()) if (!ranks.has(path)) this.repin(path);
  }

  async whileFetching<T>(folder: string, task: () => Promise<T>): Promise<T> {
    this.changeRank(folder, () => this.fetching.push(folder));
    try {
      return await task();
    } finally {
      this.changeRank(folder, () => this.fetching.splice(this.fetching.indexOf(folder), 1));
    }
  }

  /** A folder that is pinned already keeps its rank, and then its files are not gone through. */
  private changeRank(folder: string, change: () => void): void {
    const before = this.rankAt(folder);
    change();
    if (this.rankAt(folder) !== before) this.repin(folder);
  }

  private repin(path: string): void {
    const now = this.clock.now();
    for (const copy of this.copiesIn(path))
      if (copy.entry) this.cache.pin(copy.entry, this.rankOf(copy), now);
  }

  private rankOf({ path, isDeleted }: Copy): number {
    return isDeleted || isListing(path) ? UNPINNED : this.rankAt(path);
  }

  private rankAt(path: string): number {
    let rank = UNPINNED;
    for (let each = path; each !== ''; each = parentOf(each))
      rank = Math.min(
        rank,
        this.ranks.get(each) ?? (this.fetching.includes(each) ? FETCHING_RANK : UNPINNED),
      );
    return rank;
  }

  private answerOf(copy: Copy, weightBytes: number): Answer {
    return new FileAnswer(weightBytes, copy, this.signed);
  }
}
