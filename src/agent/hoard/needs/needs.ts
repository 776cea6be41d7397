import type { Files } from '../../../files/types.js';
import type { Query } from '../../../model/query.js';
import type { Records } from '../../../store/store.js';
import type { Clock } from '../../../util/clock.js';
import { HOUR_MS, SECOND_MS } from '../../../util/clock.js';
import type { OwnerContext } from '../../context/owner-context.js';
import type { PersistentCache } from '../../query/persistent-cache.js';
import type { Attempts } from '../attempts.js';
import type { Round, Want, WantSource } from '../want.js';
import { holdingsOf } from './assess.js';
import { declaredSchedule } from './declared.js';
import { dueAt } from './due.js';
import type { Holding, Item, Need } from './item.js';
import { inspect } from './item.js';
import { allowedBytes, Room, roomIn } from './room.js';
import type { Watches } from './watches.js';

/** Changes come in bursts, such as the peers that are found on joining a network. */
export const SETTLE_MS = SECOND_MS / 4;
const PACKED_UNTIL = 'until';

/** Where the needs come from. */
export interface NeedLister {
  /** Whether it has work even with no slot in sight. */
  readonly isActive: boolean;
  /** When the list will change though no slot begins or ends. */
  readonly dueAt: number;
  /** In the order of their claim to room. */
  between(
    from: number,
    until: number,
  ): Promise<{ readonly needs: readonly Need[]; readonly selection: unknown }>;
}

/** Wants what must open offline in the coming hours, shares out the room among it, and keeps it from eviction. */
export class Needs implements WantSource {
  /** Whether something has happened since the last round that may call for a fetch. */
  isChanged = true;
  private nextAt = Infinity;
  /** What the owner had packed is kept until then, even if that is past the horizon. */
  private packedUntil = -Infinity;
  /** A round that fails is not repeated for the list's sake, which would stay due. */
  private hasFailed = false;
  private hadNeeds = false;
  /** The needs of which anything is held. */
  private begun: readonly Need[] = [];
  /** What `files.pin` was last given, since a choice may have very many files. */
  private pinnedFiles: readonly (string | Item['files'])[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly context: OwnerContext,
    private readonly persistentCache: Pick<PersistentCache, 'cache' | 'pins'>,
    private readonly files: Pick<Files, 'pin'>,
    private readonly list: NeedLister,
    private readonly attempts: Attempts,
    private readonly watches: Watches,
    private readonly records: Records,
    /** How far ahead needs are fetched unasked; undefined if only the owner's `pack` fetches. */
    private readonly horizonMs: number | undefined,
  ) {}

  get isActive(): boolean {
    return this.hadNeeds || this.list.isActive || this.until > this.clock.now();
  }

  get dueAt(): number {
    if (!this.isActive) return Infinity;
    const settledAt = this.clock.now() + SETTLE_MS;
    return this.isChanged ? settledAt : Math.min(this.nextAt, Math.max(this.listDueAt, settledAt));
  }

  private get listDueAt(): number {
    return this.hasFailed ? Infinity : this.list.dueAt;
  }

  /** The end of the span whose needs are kept. */
  get until(): number {
    return Math.max(this.clock.now() + (this.horizonMs ?? 0), this.packedUntil);
  }

  start(): void {
    const stored = this.records.load().get(PACKED_UNTIL);
    if (typeof stored === 'number') this.packedUntil = stored;
  }

  keepUntil(until: number): void {
    this.packedUntil = Math.max(this.packedUntil, until);
    this.records.put(PACKED_UNTIL, this.packedUntil);
  }

  wants(round: Round): AsyncIterable<Want> | undefined {
    const isDue =
      this.isActive && (this.isChanged || this.clock.now() >= Math.min(this.nextAt, this.listDueAt));
    return round.pack || isDue ? this.round(round) : undefined;
  }

  private async *round(round: Round): AsyncIterable<Want> {
    const { clock, context } = this;
    const startedAt = clock.now();
    this.isChanged = false;
    // These stand only if the round fails.
    this.hasFailed = true;
    this.nextAt = startedAt + HOUR_MS;
    try {
      const tried = new Set<string>();
      let listing = await this.list.between(startedAt, this.until);
      let againAt = yield* this.fit(listing.needs, tried, round);
      if (listing.selection && tried.size > 0) {
        // The size of a page or an answer shows only once it is fetched, and may leave less room for chosen files.
        listing = await this.list.between(startedAt, this.until);
        againAt = yield* this.fit(listing.needs, tried, round);
      }
      const { needs } = listing;
      this.hadNeeds = needs.length > 0;
      if (tried.size > 0) await this.pinAnswers(needs);
      round.signal.throwIfAborted();
      this.watches.follow(
        this.horizonMs !== undefined && context.assessment.hold === undefined ? this.begun : [],
      );
      this.hasFailed = false;
      this.nextAt = Math.max(Math.min(againAt, this.nextEdge(needs, startedAt)), clock.now() + SETTLE_MS);
    } finally {
      if (round.signal.aborted || round.pack) this.isChanged = true;
    }
  }

  /** Pins the needs, wants what is due and has room, and returns when more will be due. */
  private async *fit(
    needs: readonly Need[],
    tried: Set<string>,
    { pack }: Round,
  ): AsyncGenerator<Want, number> {
    const { clock, context, attempts } = this;
    const room = new Room(roomIn(this.persistentCache.cache));
    this.pinFiles(needs);
    const holdings = await this.pinAnswers(needs);
    if (!pack && this.horizonMs === undefined) return Infinity;
    let againAt = Infinity;
    for (const [rank, need] of needs.entries()) {
      const limitBytes = pack ? Infinity : allowedBytes(context.assessment.hold);
      const leftBytes = room.leftFor(need);
      // A fetch may have evicted a later need, or brought a part of it.
      let holding = (tried.size === 0 && holdings.get(need.id)) || (await inspect(need));
      const { listed, weightBytes = 0 } = holding;
      const maxBytes = listed ? leftBytes : Math.min(leftBytes, limitBytes);
      const isAsked = !pack || (need.slot.start < pack.until && (pack.only ?? need.id) === need.id);
      const isAllowed =
        isAsked &&
        limitBytes > 0 &&
        (!listed || (weightBytes <= leftBytes && (listed.lackingBytes ?? 0) <= limitBytes));
      const mayFetch =
        isAllowed && (need.item.canReach() || (pack !== undefined && holding.held !== 'whole'));
      const due = (): number => (mayFetch ? dueAt(need, holding, attempts, maxBytes) : Infinity);
      if (!tried.has(need.id) && (pack ? mayFetch : due() <= clock.now())) {
        tried.add(need.id);
        yield this.wantOf(need, rank, needs.length, maxBytes, pack);
        holding = await inspect(need);
        // It may be held in an entry for a wider query.
        for (const query of holding.entries) this.persistentCache.pins.add(query, rank, clock.now());
      }
      room.take(need, holding);
      againAt = Math.min(againAt, due());
    }
    return againAt;
  }

  private wantOf(need: Need, rank: number, count: number, maxBytes: number, pack: Round['pack']): Want {
    const { id, item, reason, slot } = need;
    const place = { activity: reason.activity ?? '', need: item.name, index: rank + 1, count };
    const onProgress = (doneBytes: number, sizeBytes: number | null): void =>
      pack?.onProgress?.({ ...place, doneBytes, sizeBytes });
    const keep = (query: Query): void => this.persistentCache.pins.add(query, rank, this.clock.now());
    const fetch: Want['fetch'] = (terms) => {
      onProgress(0, null);
      return item.fetch({ ...terms, explicit: pack !== undefined, neededUntil: slot.end, keep, onProgress });
    };
    return { id, reason, private: need.private, budgeted: false, maxBytes, fetch };
  }

  private pinFiles(needs: readonly Need[]): void {
    const wanted = needs.map(({ item }) => item.files ?? item.path);
    const before = this.pinnedFiles;
    if (wanted.length === before.length && wanted.every((each, rank) => each === before[rank])) return;
    this.pinnedFiles = wanted;
    const ranks = new Map<string, number>();
    for (const [rank, each] of wanted.entries())
      for (const path of typeof each === 'string' ? [each] : (each?.keys() ?? []))
        if (!ranks.has(path)) ranks.set(path, rank);
    this.files.pin(ranks);
  }

  /** Pins the answers that are held for these needs, and no others. Returns what is held of each. */
  private async pinAnswers(needs: readonly Need[]): Promise<Map<string, Holding>> {
    const holdings = await holdingsOf(needs, false);
    const pins = needs.flatMap(({ id }, rank) =>
      (holdings.get(id)?.entries ?? []).map((query) => [query, rank] as const),
    );
    this.persistentCache.pins.replace(pins, this.clock.now());
    this.begun = needs.filter(({ id }) => holdings.get(id)?.held !== 'none');
    return holdings;
  }

  /** When a slot next ends and frees its room, or comes within the horizon, or a hold may end. */
  private nextEdge(needs: readonly Need[], from: number): number {
    const { horizonMs = 0 } = this;
    const { profile, assessment, validUntil } = this.context;
    let edgeAt = assessment.hold === undefined ? Infinity : validUntil;
    for (const { slot } of needs) edgeAt = Math.min(edgeAt, slot.end);
    for (const series of horizonMs > 0 ? declaredSchedule(profile).series : [])
      edgeAt = Math.min(edgeAt, (series.startingFrom(from + horizonMs)?.start ?? Infinity) - horizonMs + 1);
    return edgeAt;
  }
}
