import { PEER_LIMITS, WIRE } from '../limits.js';
import type { Session } from '../session/session.js';
import { hasTopics, NO_OFFER, NO_OFFERS, type Offers, type Route } from '../wire/announcements.js';

/** Who hears a table's routes. `pairedOnly` is for a node that must pass on nothing as public. */
export type RouteAudience = 'public' | 'paired' | 'pairedOnly';

/** The one route to each origin that this node offers to one audience. Its work follows what changes. */
export class RouteTable {
  private readonly chosen = new Map<string, Route>();
  private readonly countByNeighbour = new Map<string, number>();
  private readonly stale = new Set<string>();
  /** The origins that there was no room for. */
  private readonly crowdedOut = new Set<string>();

  constructor(
    private readonly sessions: ReadonlyMap<string, Session>,
    private readonly audience: RouteAudience,
  ) {}

  get isStale(): boolean {
    return this.stale.size > 0;
  }

  reconsider(origins: Iterable<string> = this.crowdedOut): void {
    for (const origin of origins) this.stale.add(origin);
  }

  all(): Route[] {
    return [...this.chosen.values()];
  }

  /** What takes back every route. */
  withdrawals(): Route[] {
    return [...this.chosen.keys()].map(withdrawalOf);
  }

  /** Chooses again for the origins reconsidered, and returns what differs. */
  changes(): Route[] {
    const changes: Route[] = [];
    for (const origin of this.stale) {
      const old = this.chosen.get(origin);
      if (old) this.count(old, -1);
      this.chosen.delete(origin);
      const route = this.choose(origin, old);
      if (route) {
        this.chosen.set(origin, route);
        this.count(route, 1);
      }
      // Each announcement is read into new offers, so the same offers mean the same route.
      if (route?.offers.public !== old?.offers.public || route?.offers.paired !== old?.offers.paired) {
        changes.push(route ?? withdrawalOf(origin));
      }
    }
    this.stale.clear();
    return changes;
  }

  /**
   * Of the routes within the hop limit: one that carries paired data before one that does not, then the shortest,
   * then the old one.
   */
  private choose(origin: string, old: Route | undefined): Route | undefined {
    this.crowdedOut.delete(origin);
    let best: Route | undefined;
    const consider = (session: Session, via: readonly string[], announced: Offers): void => {
      const offers = this.passable(session, announced);
      if (!hasTopics(offers) || via.length + 2 > WIRE.hops || !this.hasRoom(origin, session.peer)) return;
      const worseBy = best
        ? Number(!offers.paired) - Number(!best.offers.paired) || via.length + 1 - best.path.length
        : -1;
      if (worseBy < 0 || (worseBy === 0 && session.peer === old?.path[0])) {
        best = { path: [session.peer, ...via], offers };
      }
    };
    const direct = this.sessions.get(origin);
    const speaksForItself = direct?.announced.provided.isCurrent;
    if (speaksForItself) {
      consider(direct, [], direct.announced.provided.offers);
      if (this.audience === 'public' || direct.isPaired) return best;
    }
    for (const session of this.sessions.values()) {
      const route = session.announced.routes.get(origin);
      // What a neighbour says of itself outranks what others say of it, unless they see more of it.
      if (route && (!speaksForItself || (session.isPaired && route.offers.paired))) {
        consider(session, route.path, route.offers);
      }
    }
    return best;
  }

  /** What of a neighbour's announcement this audience may hear. */
  private passable({ isPaired }: Session, offers: Offers): Offers {
    const paired = isPaired && this.audience !== 'public' ? offers.paired : undefined;
    return this.audience === 'pairedOnly'
      ? { public: NO_OFFER, paired: paired ?? offers.public }
      : { public: offers.public, paired };
  }

  /** A neighbour that makes up origins can fill only its own share of the table. */
  private hasRoom(origin: string, neighbour: string): boolean {
    const share = this.countByNeighbour.get(neighbour) ?? 0;
    if (this.chosen.size < WIRE.routes && share < PEER_LIMITS.routesThroughNeighbour) return true;
    this.crowdedOut.add(origin);
    return false;
  }

  private count({ path }: Route, change: number): void {
    const neighbour = path[0] as string;
    const count = (this.countByNeighbour.get(neighbour) ?? 0) + change;
    if (count > 0) this.countByNeighbour.set(neighbour, count);
    else this.countByNeighbour.delete(neighbour);
  }
}

function withdrawalOf(origin: string): Route {
  return { path: [origin], offers: NO_OFFERS };
}
