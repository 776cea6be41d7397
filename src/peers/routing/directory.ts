import type { Query } from '../../model/query.js';
import { offers, topicsOfQuery } from '../../model/topics.js';
import type { Session } from '../session/session.js';
import type { KnownRoute } from './peer-announcements.js';

/** Somebody to ask. */
export interface Candidate {
  readonly session: Session;
  /** The peers after the neighbour, ending with the origin; empty if the neighbour itself is to answer. */
  readonly via: readonly string[];
  /** Undefined for a neighbour's cache. */
  readonly origin: string | undefined;
}

export interface Audience {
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
  best(query: Query, audience: Audience, accept: (candidate: Candidate) => boolean): Candidate | undefined {
    let suspect: Candidate | undefined;
    for (const candidate of this.candidates(query, audience)) {
      if (!accept(candidate)) continue;
      if (!candidate.session.isSuspect) return candidate;
      suspect ??= candidate;
    }
    return suspect;
  }

  /** The shortest way to an origin, whatever it now provides. */
  wayTo(origin: string, { relays }: Audience): Candidate | undefined {
    const session = this.sessions.get(origin);
    if (session) return { session, via: DIRECT, origin };
    return relays ? this.routed((route) => route.origin === origin)[0] : undefined;
  }

  /** Lazy, because the first is usually all that is needed. */
  private *candidates(query: Query, { caches, relays }: Audience): Generator<Candidate> {
    const wanted = topicsOfQuery(query);
    const provides = ({ peer, listing }: Session): boolean =>
      offers(listing.provided.topics, query, wanted) && this.trusts(peer);
    for (const session of this.quickest(provides)) yield { session, via: DIRECT, origin: session.peer };
    const holders = caches
      ? this.quickest((session) => offers(session.listing.cached.topics, query, wanted) && !provides(session))
      : [];
    const copies = holders.map((session) => ({ session, via: DIRECT, origin: undefined }));
    yield* copies.slice(0, EARLY_CACHES);
    if (relays)
      yield* this.routed(({ origin, topics }) => offers(topics, query, wanted) && this.trusts(origin));
    yield* copies.slice(EARLY_CACHES);
  }

  private quickest(wanted: (session: Session) => boolean): Session[] {
    const found: Session[] = [];
    for (const session of this.sessions.values()) if (wanted(session)) found.push(session);
    return found.sort((a, b) => a.roundTripMs - b.roundTripMs);
  }

  /** Neighbours take turns, so that one which makes up many routes cannot use up a query's asks. */
  private routed(wanted: (route: KnownRoute) => boolean): Candidate[] {
    const found: (Candidate & { turn: number })[] = [];
    for (const session of this.quickest(({ listing }) => listing.routes.size > 0)) {
      let turn = 0;
      for (const route of session.listing.routes.values()) {
        if (wanted(route)) found.push({ session, via: route.via, origin: route.origin, turn: turn++ });
      }
    }
    return found.sort((a, b) => a.turn - b.turn || a.via.length - b.via.length);
  }
}
