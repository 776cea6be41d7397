import type { Entry } from '../../../cache/entry.js';
import type { SemanticCache } from '../../../cache/semantic-cache.js';
import { fileQuery, pathOfQuery } from '../../../files/content/queries.js';
import type { Files } from '../../../files/types.js';
import { MiB } from '../../../model/limits.js';
import type { Reason } from '../../../model/reason.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import type { Clock } from '../../../util/clock.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../../../util/clock.js';
import { counted } from '../../../util/text.js';
import { isPagePath } from '../../../web/archive/page-path.js';
import type { OwnerContext } from '../../context/owner-context.js';
import type { Intention } from '../../reports.js';
import type { Budget } from '../budget.js';
import { AFTER_QUERY_MS } from '../walk.js';
import type { Round, Want, WantSource } from '../want.js';
import { FileSet } from './file-set.js';
import type { Selector } from './selector.js';

const SUGGESTED: Reason = { kind: 'suggested', text: 'you are likely to open it' };
const ID = 'suggestions';
/** One round fetches no more than this, so that a need which changes meanwhile does not wait long. */
const BATCH_FILES = 512;
const BATCH_BYTES = 32 * MiB;
/** Guesses wait this long after the owner last had a file fetched. */
const AFTER_OPENING_MS = 2 * SECOND_MS;
/** No guess takes the room of a file that the owner used within this time, on any device. */
const IN_USE_MS = DAY_MS;
const MAX_IN_USE = 4096;
/** Until the next selection, a file in use may take this share of the cache from the least likely guesses. */
const IN_USE_SHARE = 1 / 16;
const RETRY_MS = 5 * MINUTE_MS;

/**
 * Wants the files that the owner is likeliest to open, for the room that is left, and the newer versions of those in
 * the working folder. They are not pinned.
 */
export class Suggestions implements WantSource {
  private set: FileSet | undefined;
  /** The lacking files that have not been tried since they, or the sources in reach, last changed. */
  private queue = new Set<string>();
  /** The copies in the working folder that have a newer version. The owner would edit the old one. */
  private readonly outdated = new Set<string>();
  /** Goes once through the cache for each selection, however many batches need room. */
  private spare: Iterator<Entry> | undefined;
  /** The guesses that may give way to a file in use, the least likely last. */
  private tail: string[] | undefined;
  private restsUntil = -Infinity;
  private retryAt = Infinity;
  private readonly usedAt = new BoundedMap<string, number>(MAX_IN_USE);

  constructor(
    private readonly clock: Clock,
    private readonly context: OwnerContext,
    private readonly cache: SemanticCache,
    private readonly files: Files,
    private readonly selector: Pick<Selector, 'current'>,
    /** Undefined unless the owner has set a budget, which then pays for these too. */
    private readonly budget: Budget | undefined,
    private readonly fetchesUnasked: boolean,
  ) {}

  get dueAt(): number {
    const { assessment, validUntil } = this.context;
    if (!this.fetchesUnasked) return Infinity;
    if (this.queue.size === 0) return assessment.hold === undefined ? this.retryAt : Infinity;
    return assessment.hold === undefined ? Math.max(this.restsUntil, this.clock.now()) : validUntil;
  }

  /** Says whether the path is now to be fetched. */
  changed(path: string): boolean {
    const isLacking = this.set?.lacking.has(path) === true || this.outdated.has(path);
    if (isLacking) this.queue.add(path);
    return isLacking;
  }

  /** Looks whether a copy in the working folder is outdated. */
  noteCopy(path: string, file = this.files.file(path)): void {
    if (file?.paired && file.held && !file.current) this.outdated.add(path);
    else this.outdated.delete(path);
  }

  /** Tries all that is lacking again. */
  retry(): void {
    this.set = this.selector.current?.guesses;
    this.queue = new Set([...this.outdated, ...(this.set?.lacking.keys() ?? [])]);
    this.spare = undefined;
    this.tail = undefined;
    this.retryAt = Infinity;
  }

  used(path: string, at: number): void {
    this.usedAt.set(path, at);
  }

  /** Leaves the link to the owner for a moment. Says whether a batch is on its way, which should then be ended. */
  giveWay(running: string | undefined): boolean {
    this.restsUntil = this.clock.now() + AFTER_OPENING_MS;
    return running === ID;
  }

  /** All guessed files are one line of the plan. */
  intentions(): Intention[] {
    const set = this.selector.current?.guesses;
    if (!set?.members.size) return [];
    const waits = this.context.assessment.hold !== undefined ? 'held' : this.queue.size > 0 ? 'due' : 'later';
    const query = counted(set.members.size, 'likely file');
    return [{ query, kind: 'prefetch', state: set.lacking.size > 0 ? waits : 'fresh', reason: SUGGESTED }];
  }

  wants({ pack }: Round): AsyncIterable<Want> | undefined {
    const now = this.clock.now();
    if (pack?.only !== undefined || this.context.assessment.hold !== undefined) return undefined;
    if (pack || this.set !== this.selector.current?.guesses || now >= this.retryAt) this.retry();
    return this.queue.size > 0 && (pack || this.dueAt <= now) ? this.batches(pack) : undefined;
  }

  private async *batches(pack: Round['pack']): AsyncIterable<Want> {
    const { set = new FileSet(this.files), queue, budget } = this;
    const sizeBytes = set.lackingBytes;
    do {
      const paths = this.nextBatch(set);
      if (paths.length === 0) return;
      const doneBytes = Math.max(0, sizeBytes - set.lackingBytes);
      pack?.onProgress?.({ activity: '', need: 'likely files', index: 1, count: 1, doneBytes, sizeBytes });
      const fetch: Want['fetch'] = async ({ reason, signal }) =>
        void (await this.files.fetch(paths, { reason, signal }));
      // If the round ends here, they stay in the queue. The files that are private are so by their own paths.
      if (budget) this.restsUntil = this.clock.now() + AFTER_QUERY_MS;
      yield {
        id: ID,
        reason: SUGGESTED,
        private: false,
        budgeted: budget !== undefined,
        maxBytes: Infinity,
        fetch,
      };
      for (const path of paths) {
        queue.delete(path);
        set.update(path);
        if (this.files.file(path)?.current === false) this.retryAt = this.clock.now() + RETRY_MS;
      }
    } while (pack);
  }

  /** The next files that can be had and have room. Those that it passes over leave the queue. */
  private nextBatch(set: FileSet): string[] {
    const now = this.clock.now();
    const spendableBytes = this.budget?.spendableBytes(now) ?? Infinity;
    const paths: string[] = [];
    let bytes = 0;
    const live = new Set(
      this.files.sources().flatMap(({ origin, state }) => (state === 'live' ? origin : [])),
    );
    if (live.size === 0) this.queue.clear();
    for (const path of this.queue) {
      if (paths.length >= BATCH_FILES || bytes >= BATCH_BYTES) break;
      const { current = true, origin = '', weightBytes = 0 } = this.files.file(path) ?? {};
      const total =
        bytes + Math.max(0, weightBytes - (this.cache.withKey(fileQuery(path).key)?.sizeBytes ?? 0));
      if (total > spendableBytes) this.retryAt = now + RETRY_MS;
      const isUrgent = this.isInUse(path) && total - bytes <= this.cache.capacityBytes * IN_USE_SHARE;
      if (!current && live.has(origin) && total <= spendableBytes && this.makeRoom(total, set, isUrgent)) {
        paths.push(path);
        bytes = total;
      } else this.queue.delete(path);
    }
    return paths;
  }

  /** A guess takes only free room, and that of paired devices' files which are no longer chosen. */
  private makeRoom(bytes: number, set: FileSet, isUrgent: boolean): boolean {
    const { cache } = this;
    while (cache.capacityBytes - cache.usedBytes < bytes) {
      this.spare ??= cache.values();
      const entry: Entry | undefined =
        this.spare.next().value ?? (isUrgent ? this.dropLeastLikely(set) : undefined);
      if (!entry) return false;
      const path = entry.pinned ? undefined : pathOfQuery(entry.answer.query);
      if (path === undefined || isPagePath(path) || set.members.has(path) || this.isInUse(path)) continue;
      if (!this.outdated.has(path) && this.files.file(path)?.paired !== false)
        cache.drop(entry, 'evicted', this.clock.now());
    }
    return true;
  }

  /** Takes the least likely guess that is held out of the set, and gives its entry. */
  private dropLeastLikely(set: FileSet): Entry | undefined {
    this.tail ??= [...set.members.keys()];
    for (let path = this.tail.pop(); path !== undefined; path = this.tail.pop()) {
      const entry = this.cache.withKey(fileQuery(path).key);
      if (!entry || entry.pinned || this.isInUse(path)) continue;
      set.delete(path);
      return entry;
    }
    return undefined;
  }

  private isInUse(path: string): boolean {
    return this.clock.now() - (this.usedAt.get(path) ?? -Infinity) < IN_USE_MS;
  }
}
