import { DaypackError, messageOf } from '../../model/errors.js';
import type { Push, SubscribeOptions } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { type Cancel, SECOND_MS } from '../../util/clock.js';
import { PEER_LIMITS } from '../limits.js';
import { firstWave, originsNeeded } from '../routing/origin-selection.js';
import type { AskerContext } from './attempt.js';
import { type HedgedFetchOptions, sourceKindsOf } from './hedged-fetch.js';
import { StandingQuery } from './standing-query.js';

const FIRST_LOOKUP_GAP_MS = SECOND_MS;
const MAX_LOOKUP_GAP_MS = 30 * SECOND_MS;

/** Follows a query at every origin that may hold a part of its answer, as origins come and go. */
export class Subscription {
  private readonly options: HedgedFetchOptions;
  private readonly followed = new Map<string, StandingQuery>();
  private readonly cancelReach: Cancel;
  private cancelReview: Cancel | undefined;
  private cancelLookup: Cancel | undefined;
  private lookupGapMs = FIRST_LOOKUP_GAP_MS;

  constructor(
    private readonly context: AskerContext,
    private readonly query: Query,
    options: SubscribeOptions,
    private readonly listener: (push: Push) => void,
  ) {
    this.options = {
      private: options.private,
      pairedOnly: options.pairedOnly,
      originOnly: true,
      implicit: true,
    };
    this.cancelReach = context.reach.listen((hasChanged) => {
      if (!hasChanged) return;
      for (const standing of this.followed.values()) standing.reachChanged();
      this.reviewSoon();
    });
    this.reviewSoon();
  }

  cancel(): void {
    this.cancelReach();
    this.cancelReview?.();
    this.cancelLookup?.();
    for (const standing of this.followed.values()) standing.cancel();
  }

  private reviewSoon(): void {
    this.cancelReview ??= this.context.wireClock.after(0, () => {
      this.cancelReview = undefined;
      this.review();
    });
  }

  private review(): void {
    const { query, followed } = this;
    const { directory } = this.context;
    const inReach = directory.originsOf(query, sourceKindsOf(this.options));
    // An origin whose part is still fresh stays followed while it is away, so that it can void it on its return.
    for (const [id, standing] of followed) {
      if (standing.isFresh || inReach.some((origin) => origin.id === id)) continue;
      if (standing.answer && followed.size < PEER_LIMITS.originsPerQuery) continue;
      standing.cancel();
      followed.delete(id);
    }
    const held = [...followed.values()].flatMap((standing) => (standing.isFresh && standing.answer) || []);
    const unheard = inReach.filter(({ id }) => !followed.get(id)?.hasTried);
    for (const { id } of firstWave(query, originsNeeded(query, unheard, held, directory.isOwnDevice))) {
      if (followed.has(id) || followed.size >= PEER_LIMITS.originsPerQuery) continue;
      const listener = { push: (push: Push) => this.push(push), tried: () => this.reviewSoon() };
      followed.set(id, new StandingQuery(this.context, query, id, this.options, listener));
    }
    if (!held.some(({ quads }) => quads.length > 0) && unheard.length === 0) this.lookUp();
  }

  /** Whoever the DHT finds becomes a neighbour, and so is followed. */
  private lookUp(): void {
    const { finder, wireClock } = this.context;
    if (!finder || this.options.private || this.options.pairedOnly || this.cancelLookup) return;
    if (finder.mayFind(this.query)) void finder.find(this.query);
    this.cancelLookup = wireClock.after(this.lookupGapMs, () => {
      this.cancelLookup = undefined;
      this.review();
    });
    this.lookupGapMs = Math.min(2 * this.lookupGapMs, MAX_LOOKUP_GAP_MS);
  }

  private push(push: Push): void {
    try {
      this.listener(push);
    } catch (error) {
      this.context.events.emit(
        'problem',
        new DaypackError(`a standing query's listener failed: ${messageOf(error)}`),
      );
    }
  }
}
