import { PEER_LIMITS, WIRE } from '../limits.js';
import { announceable, type Route } from '../wire/messages.js';
import type { Directory } from './directory.js';

interface Choice {
  readonly neighbour: string;
  readonly via: readonly string[];
  readonly topics: ReadonlySet<string>;
}

/** The one route to each origin that this node offers to its neighbours. Its work follows what changes. */
export class RouteTable {
  private readonly chosen = new Map<string, Choice>();
  private readonly countByNeighbour = new Map<string, number>();
  private readonly stale = new Set<string>();
  /** The origins that there was no room for. */
  private readonly crowdedOut = new Set<string>();

  constructor(private readonly directory: Directory) {}

  get isStale(): boolean {
    return this.stale.size > 0;
  }

  reconsider(origins: Iterable<string> = this.crowdedOut): void {
    for (const origin of origins) this.stale.add(origin);
  }

  all(): Route[] {
    return [...this.chosen.values()].map(routeOf);
  }

  /** Chooses again for the origins reconsidered, and returns what differs. A withdrawn route has no topics. */
  changes(): Route[] {
    const changes: Route[] = [];
    for (const origin of this.stale) {
      const old = this.chosen.get(origin);
      if (old) this.count(old, -1);
      this.chosen.delete(origin);
      const choice = this.choose(origin, old);
      if (choice) {
        this.chosen.set(origin, choice);
        this.count(choice, 1);
      }
      // Each announcement brings a new set of topics, so the same set means the same route.
      if (choice?.topics !== old?.topics)
        changes.push(choice ? routeOf(choice) : { path: [origin], topics: [] });
    }
    this.stale.clear();
    return changes;
  }

  /** The shortest route that a neighbour could use within the hop limit; of equals, the old one. */
  private choose(origin: string, old: Choice | undefined): Choice | undefined {
    const { sessions } = this.directory;
    this.crowdedOut.delete(origin);
    // What a neighbour says of itself outranks what others say of it.
    const direct = sessions.get(origin)?.announced.provided;
    if (direct?.isCurrent) {
      return direct.topics.size > 0 && this.hasRoom(origin, origin)
        ? { neighbour: origin, via: [], topics: direct.topics }
        : undefined;
    }
    let best: Choice | undefined;
    for (const { peer, announced } of sessions.values()) {
      const route = announced.routes.get(origin);
      if (!route || route.via.length + 2 > WIRE.hops || !this.hasRoom(origin, peer)) continue;
      const longerBy = route.via.length - (best?.via.length ?? Infinity);
      if (longerBy < 0 || (longerBy === 0 && peer === old?.neighbour)) {
        best = { neighbour: peer, via: route.via, topics: route.topics };
      }
    }
    return best;
  }

  /** A neighbour that makes up origins can fill only its own share of the table. */
  private hasRoom(origin: string, neighbour: string): boolean {
    const share = this.countByNeighbour.get(neighbour) ?? 0;
    if (this.chosen.size < WIRE.routes && share < PEER_LIMITS.routesThroughNeighbour) return true;
    this.crowdedOut.add(origin);
    return false;
  }

  private count({ neighbour }: Choice, change: number): void {
    const count = (this.countByNeighbour.get(neighbour) ?? 0) + change;
    if (count > 0) this.countByNeighbour.set(neighbour, count);
    else this.countByNeighbour.delete(neighbour);
  }
}

function routeOf({ neighbour, via, topics }: Choice): Route {
  return { path: [neighbour, ...via], topics: announceable(topics, WIRE.routeTopicBytes) };
}
