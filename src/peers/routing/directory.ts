import type { Answer } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import { offers, topicsOfQuery } from '../../model/topics.js';
import { BoundedMap } from '../../util/bounded-map.js';
import type { Clock } from '../../util/clock.js';
import { WIRE } from '../limits.js';
import type { Devices } from '../pairing/devices.js';
import type { Session } from '../session/session.js';
import type { Offer, Offers } from '../wire/announcements.js';
import { Absences, gapMetresTo, type OriginInReach, originsNeeded } from './origin-selection.js';
import { type Ranked, rankSources } from './ranking.js';
import { mayHaveSubject } from './subject-filter.js';

/** Somebody to ask. */
export interface Candidate extends Ranked {
  readonly session: Session;
  /** The peers after the neighbour, ending with the origin; empty if the neighbour itself is to answer. */
  readonly via: readonly string[];
  /** Undefined for a neighbour's cache. */
  readonly origin: string | undefined;
}

/** A way to an origin, and what is announced along it. */
interface Path extends Candidate {
  readonly origin: string;
  readonly offer: Offer;
  /** Whether the offer is the one for paired devices. */
  readonly isPairedOffer: boolean;
}

/** Whom a query may be shown to, besides neighbouring origins that are paired. */
export interface SourceKinds {
  readonly caches: boolean;
  readonly relays: boolean;
  readonly strangers: boolean;
}

const MAX_SCANS_KEPT = 64;
const DIRECT: readonly string[] = [];

/** Who is in reach, and who of them is best for a query. */
export class Directory {
  readonly sessions = new Map<string, Session>();
  readonly absences: Absences;
  /** When each origin last let a request run out of time, by the wire clock. */
  readonly stalledAt = new BoundedMap<string, number>(WIRE.routes);
  private readonly scans = new BoundedMap<string, readonly Path[]>(MAX_SCANS_KEPT);

  /** With no `trusted` set, every origin is trusted. */
  constructor(
    private readonly self: string,
    readonly trusted: ReadonlySet<string> | undefined,
    private readonly devices: Devices,
    wireClock: Clock,
  ) {
    this.absences = new Absences(wireClock);
  }

  /** Call it when a session comes, goes or is paired, and when what it provides or leads to changes. */
  changed(): void {
    this.scans.clear();
  }

  trusts(origin: string): boolean {
    return this.trusted?.has(origin) ?? true;
  }

  readonly isOwnDevice = (peer: string): boolean => peer !== this.self && this.devices.isOwn(peer);

  /** Whether the owner has named the peer in no way at all. */
  isStranger(peer: string): boolean {
    return !(
      peer === this.self ||
      this.devices.isOwn(peer) ||
      this.devices.isPaired(peer) ||
      this.trusted?.has(peer)
    );
  }

  /** The origins whose topics and extent match the query: own devices first, then in the order of their best paths. */
  originsOf(query: Query, kinds: SourceKinds): OriginInReach[] {
    const found = new Map<string, OriginInReach>();
    for (const { origin: id, offer } of this.pathsByTopic(query, kinds)) {
      if (found.has(id) || !isInExtent(offer, query)) continue;
      const gapMetres = gapMetresTo(offer.areas, query);
      found.set(id, { id, isOwnDevice: this.isOwnDevice(id), gapMetres, announcement: offer });
    }
    return [...found.values()].sort((a, b) => Number(b.isOwnDevice) - Number(a.isOwnDevice));
  }

  topics(): string[] {
    const paths = this.believedPaths({ caches: false, relays: true, strangers: true }, () => true);
    return paths.flatMap(({ offer }) => [...offer.topics]);
  }

  /** Those of `originsOf` that may add to the parts held. With none held, even one that lately had nothing. */
  originsBeyond(query: Query, kinds: SourceKinds, held: readonly Answer[]): OriginInReach[] {
    const needed = originsNeeded(query, this.originsOf(query, kinds), held, this.isOwnDevice);
    return held.length > 0 ? needed.filter((origin) => !this.absences.has(origin, query)) : needed;
  }

  /** The origins that have the query's topics, but whose extent says that they have nothing on it. */
  ruledOutByExtent(query: Query, kinds: SourceKinds): string[] {
    const paths = this.pathsByTopic(query, kinds).filter(({ offer }) => !isInExtent(offer, query));
    return paths.map(({ origin }) => origin);
  }

  /**
   * Whom to ask for one origin's part, best first, whatever that origin now announces. If it has more for paired
   * devices, only those are asked: anybody else could give just the public share of it.
   */
  candidatesFor(origin: string, query: Query, kinds: SourceKinds, earlyCaches: number): Iterable<Candidate> {
    const all = this.paths(kinds, () => true, origin);
    const paired = all.filter((path) => path.isPairedOffer || (path.hops === 1 && path.session.isPaired));
    const needsPaired = paired.some((path) => path.isPairedOffer);
    const caches = (): Candidate[] =>
      this.caches(query, kinds).filter(
        ({ session }) => session.peer !== origin && (session.isPaired || !needsPaired),
      );
    return rank(needsPaired ? paired : all, caches, earlyCaches);
  }

  /** The neighbours that may hold a copy, best first. */
  cachesFor(query: Query, kinds: SourceKinds): Candidate[] {
    const isOwn = ({ session }: Candidate): number => Number(this.isOwnDevice(session.peer));
    return [...rank([], () => this.caches(query, kinds), 0)].sort((a, b) => isOwn(b) - isOwn(a));
  }

  private caches(query: Query, kinds: SourceKinds): Candidate[] {
    const found: Candidate[] = [];
    const wanted = topicsOfQuery(query);
    for (const session of kinds.caches ? this.sessions.values() : []) {
      if (!kinds.strangers && !session.isPaired) continue;
      if (!offers(offerTo(session, session.announced.cached.offers).topics, query, wanted)) continue;
      found.push({ session, via: DIRECT, origin: undefined, hops: 1, roundTripMs: session.roundTripMs });
    }
    return found;
  }

  /** A scan of every route is the dearest step of a query in a large swarm, so it is kept until `changed`. */
  private pathsByTopic(query: Query, kinds: SourceKinds): readonly Path[] {
    const wanted = topicsOfQuery(query);
    const key = `${kinds.relays} ${kinds.strangers} ${wanted.join(' ')}`;
    const paths =
      this.scans.get(key) ?? this.believedPaths(kinds, ({ topics }) => offers(topics, query, wanted));
    this.scans.set(key, paths);
    return paths;
  }

  /** Best first. What a neighbour says of itself outranks what others say of it, unless they see more of it. */
  private believedPaths(kinds: SourceKinds, matches: (offer: Offer) => boolean): Path[] {
    const paths = this.paths(kinds, matches).filter(({ origin, hops, isPairedOffer }) => {
      const direct = hops > 1 ? this.sessions.get(origin) : undefined;
      return !direct?.announced.provided.isCurrent || (isPairedOffer && !direct.isPaired);
    });
    return paths.length > 1 ? [...rank(paths, () => [], 0)] : paths;
  }

  /** The paths to every trusted origin, or to just one. */
  private paths(kinds: SourceKinds, matches: (offer: Offer) => boolean, only?: string): Path[] {
    const found: Path[] = [];
    for (const session of this.sessions.values()) {
      if (!kinds.strangers && !session.isPaired) continue;
      const { peer, announced, roundTripMs } = session;
      // Neighbours take turns, so that one which makes up many routes cannot crowd out the others' origins.
      let turn = 0;
      const add = (origin: string, via: readonly string[], all: Offers): void => {
        const offer = offerTo(session, all);
        const isPairedOffer = offer === all.paired;
        if (!matches(offer) || !this.trusts(origin)) return;
        if (!kinds.strangers && !isPairedOffer && !this.devices.isPaired(origin)) return;
        const hops = 1 + via.length;
        found.push({
          session,
          via,
          origin,
          offer,
          isPairedOffer,
          hops,
          roundTripMs,
          turn: hops > 1 ? turn++ : 0,
        });
      };
      if (only === undefined || only === peer) add(peer, DIRECT, announced.provided.offers);
      if (!kinds.relays) continue;
      if (only === undefined) {
        for (const [origin, route] of announced.routes) add(origin, route.path, route.offers);
      } else {
        const route = announced.routes.get(only);
        if (route) add(only, route.path, route.offers);
      }
    }
    return found;
  }
}

/** Only a paired neighbour is believed about what there is for paired devices. */
function offerTo({ isPaired }: Session, all: Offers): Offer {
  return (isPaired && all.paired) || all.public;
}

function isInExtent({ areas, subjectFilter }: Offer, { subject, place }: Query): boolean {
  if (place && areas?.length === 0) return false;
  return subject === null || !subjectFilter || mayHaveSubject(subjectFilter, subject);
}

function rank<T extends Candidate>(paths: readonly T[], caches: () => T[], earlyCaches: number): Iterable<T> {
  const direct = (): T[] => paths.filter(({ hops }) => hops === 1);
  const relayed = (): T[] => paths.filter(({ hops }) => hops > 1);
  return rankSources({ direct, caches, relayed }, earlyCaches);
}
