import type { Query } from '../../model/query.js';
import { offers, topicsOfQuery } from '../../model/topics.js';
import type { Session } from '../session/session.js';
import type { KnownRoute } from './peer-announcements.js';
import { type Ranked, rankSources } from './ranking.js';

/** Somebody to ask. */
export interface Candidate extends Ranked {
  readonly session: Session;
  /** The peers after the neighbour, ending with the origin; empty if the neighbour itself is to answer. */
  readonly via: readonly string[];
  /** Undefined for a neighbour's cache. */
  readonly origin: string | undefined;
}

export interface SourceKinds {
  readonly caches: boolean;
  readonly relays: boolean;
}

/** Caches announce topics, not queries, so most miss: only this many go before the origins further off. */
const EARLY_CACHES = 3;
const DIRECT: readonly string[] = [];

/** Who is in reach, and who of them is best for a query. */
export class Directory {
  readonly sessions = new Map<string, Session>();

  /** With no `trusted` set, every origin is trusted. */
  constructor(readonly trusted: ReadonlySet<string> | undefined) {}

  trusts(origin: string): boolean {
    return this.trusted?.has(origin) ?? true;
  }

  /** The first candidate that `accept`s; one behind a suspect neighbour only if there is no other. */
  best(query: Query, kinds: SourceKinds, accept: (candidate: Candidate) => boolean): Candidate | undefined {
    let suspect: Candidate | undefined;
    for (const candidate of this.candidates(query, kinds)) {
      if (!accept(candidate)) continue;
      if (!candidate.session.isSuspect) return candidate;
      suspect ??= candidate;
    }
    return suspect;
  }

  /** The shortest way to an origin, whatever it now provides. */
  routeTo(origin: string, { relays }: SourceKinds): Candidate | undefined {
    const session = this.sessions.get(origin);
    if (session) return candidateOf(session, DIRECT, origin);
    const relayed = () => (relays ? this.routed((route) => route.origin === origin) : []);
    const [best] = rankSources({ direct: () => [], caches: () => [], relayed }, 0);
    return best;
  }

  private candidates(query: Query, { caches, relays }: SourceKinds): Iterable<Candidate> {
    const wanted = topicsOfQuery(query);
    const sessions = [...this.sessions.values()];
    const provides = ({ peer, announced }: Session): boolean =>
      offers(announced.provided.topics, query, wanted) && this.trusts(peer);
    const mayHold = (session: Session): boolean =>
      caches && offers(session.announced.cached.topics, query, wanted) && !provides(session);
    const leadsThere = ({ origin, topics }: KnownRoute): boolean =>
      offers(topics, query, wanted) && this.trusts(origin);
    return rankSources(
      {
        direct: () => sessions.filter(provides).map((session) => candidateOf(session, DIRECT, session.peer)),
        caches: () => sessions.filter(mayHold).map((session) => candidateOf(session, DIRECT, undefined)),
        relayed: () => (relays ? this.routed(leadsThere) : []),
      },
      EARLY_CACHES,
    );
  }

  /** Neighbours take turns, so that one which makes up many routes cannot use up a query's asks. */
  private routed(wanted: (route: KnownRoute) => boolean): Candidate[] {
    const found: Candidate[] = [];
    for (const session of this.sessions.values()) {
      let turn = 0;
      for (const route of session.announced.routes.values()) {
        if (wanted(route)) found.push(candidateOf(session, route.via, route.origin, turn++));
      }
    }
    return found;
  }
}

function candidateOf(
  session: Session,
  via: readonly string[],
  origin: string | undefined,
  turn = 0,
): Candidate {
  return { session, via, origin, turn, hops: 1 + via.length, roundTripMs: session.roundTripMs };
}
