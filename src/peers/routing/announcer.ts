import { MAX_EXTENT_SUBJECTS } from '../../model/extent.js';
import type { Responder } from '../../model/network.js';
import type { RouterContext } from '../context.js';
import type { Session } from '../session/session.js';
import { NO_OFFER, NO_OFFERS, type Offer, type Offers } from '../wire/announcements.js';
import { Broadcast, type OfferKind } from './broadcast.js';
import { RouteTable } from './route-table.js';
import { buildSubjectFilter } from './subject-filter.js';

/** Tells each neighbour as much as it may know of what this node provides, caches and can reach. */
export class Announcer {
  responder: Responder | undefined;
  /** By whether its members are paired. One with no members is dropped, so that it costs nothing. */
  private readonly broadcasts = new Map<boolean, Broadcast>();

  constructor(
    private readonly context: RouterContext,
    private readonly sessions: ReadonlyMap<string, Session>,
  ) {}

  /** Starts to announce to a session, or moves it to its new audience. */
  greet(session: Session): void {
    const before = this.broadcasts.get(!session.isPaired);
    if (before?.members.has(session)) before.withdrawRoutes(session);
    this.forget(session);
    (this.broadcasts.get(session.isPaired) ?? this.startBroadcast(session.isPaired)).add(session);
  }

  forget(session: Session): void {
    for (const [isPaired, broadcast] of this.broadcasts) {
      if (!broadcast.members.delete(session) || broadcast.members.size > 0) continue;
      broadcast.stop();
      this.broadcasts.delete(isPaired);
    }
  }

  offersChanged(kind: OfferKind): void {
    for (const broadcast of this.broadcasts.values()) broadcast.offersChanged(kind);
  }

  routesChanged(origins: readonly string[]): void {
    for (const [isPaired, broadcast] of this.broadcasts) {
      if (this.forwardsFor(isPaired)) broadcast.routesChanged(origins);
    }
  }

  beat(): void {
    for (const broadcast of this.broadcasts.values()) broadcast.beat();
  }

  private forwardsFor(isPaired: boolean): boolean {
    return this.context.forwards && (isPaired || !this.context.pairedOnly);
  }

  private startBroadcast(isPaired: boolean): Broadcast {
    const { wireClock, pairedOnly } = this.context;
    const table = new RouteTable(this.sessions, !isPaired ? 'public' : pairedOnly ? 'pairedOnly' : 'paired');
    if (this.forwardsFor(isPaired)) {
      for (const session of this.sessions.values()) table.reconsider(session.announced.origins());
    }
    const broadcast = new Broadcast(wireClock, table, (kind) => this.offersOf(kind, isPaired));
    this.broadcasts.set(isPaired, broadcast);
    return broadcast;
  }

  private offersOf(kind: OfferKind, isPaired: boolean): Offers {
    const { responder } = this;
    if (!responder) return NO_OFFERS;
    const offerTo = (paired: boolean): Offer =>
      kind === 'provided' ? providedOffer(responder, paired) : { topics: responder.cachedTopics(paired) };
    const open = this.context.pairedOnly ? NO_OFFER : offerTo(false);
    const paired = isPaired ? offerTo(true) : undefined;
    return { public: open, paired: paired && !isSameOffer(open, paired) ? paired : undefined };
  }
}

function providedOffer(responder: Responder, paired: boolean): Offer {
  const topics = responder.providedTopics(paired);
  if (topics.size === 0) return NO_OFFER;
  const { areas, subjects } = responder.providedExtent?.(paired) ?? {};
  const isListable = subjects && subjects.size <= MAX_EXTENT_SUBJECTS;
  return { topics, areas, subjectFilter: isListable ? buildSubjectFilter(subjects) : undefined };
}

/** `paired` includes `open`, so as many topics are the same topics. */
function isSameOffer(open: Offer, paired: Offer): boolean {
  return (
    open.topics.size === paired.topics.size &&
    open.areas?.length === paired.areas?.length &&
    open.subjectFilter?.join() === paired.subjectFilter?.join()
  );
}
