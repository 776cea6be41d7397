import type { Answer, Held } from '../../../model/answer.js';
import type { Query } from '../../../model/query.js';
import { isOverruled, type Kinship, mergeOrigins } from './merge-origins.js';

/** What an entry with no triples weighs beside its key, so that their number is bounded too. */
const EMPTY_ENTRY_BYTES = 64;

/**
 * An answer that this node put together for its cache. No origin signed it, so it is never sent or stored: its
 * parts are. An entry that is just one origin's triples holds that origin's answer itself.
 */
export interface ComposedAnswer extends Answer {
  /** At most one for each origin, each under its own signature and expiry. None if nobody had anything on it. */
  readonly parts: readonly Held[];
  /** The origins that were asked, but whose part never came. */
  readonly lacking: readonly string[];
  /** See `Merged.origins`. */
  readonly origins: readonly string[];
  /** For each part, whether its origin was an own device when they were merged. */
  readonly wasOwn: readonly boolean[];
}

export function isComposed(answer: Answer): answer is ComposedAnswer {
  return 'parts' in answer;
}

export function partsOf({ answer, freshUntil }: Held): readonly Held[] {
  return isComposed(answer) ? answer.parts : [{ answer, freshUntil }];
}

export function lackingIn({ answer }: Held): readonly string[] {
  return isComposed(answer) ? answer.lacking : [];
}

export function originOf({ answer }: Held): string {
  return answer.provider;
}

/** Most lists of origins are empty, and a set costs more than all else that is done with them. */
export function distinct(origins: readonly string[]): readonly string[] {
  return origins.length < 2 ? origins : [...new Set(origins)];
}

/** The parts as one answer to the query. It has the triples of those that are fresh at `now`, until one expires. */
export function compose(
  query: Query,
  parts: readonly Held[],
  now: number,
  network: Kinship,
  lacking: readonly string[] = [],
): Held {
  const [first] = parts;
  const isAlone = first && parts.length === 1 && lacking.length === 0 && !isOverruled(first.answer, network);
  if (isAlone && (first.answer.quads.length > 0 || query.place)) return first;
  const fresh = parts.filter(({ freshUntil }) => freshUntil > now);
  const used = fresh.length > 0 ? fresh : parts;
  const answers = used.map(({ answer }) => answer);
  const expired = parts.filter((part) => !used.includes(part)).map(({ answer }) => answer);
  const { quads, scope, origins } = mergeOrigins(query, answers, expired, network);
  const partBytes = parts.reduce((sum, { answer }) => sum + answer.sizeBytes, 0);
  const answer: ComposedAnswer = {
    query,
    quads,
    provider: origins[0] ?? '',
    issuedAt: Math.min(now, ...answers.map(({ issuedAt }) => issuedAt)),
    expiresAt: Math.min(...answers.map(({ expiresAt }) => expiresAt)),
    scope,
    sizeBytes: quads.length > 0 ? partBytes : Math.max(partBytes, EMPTY_ENTRY_BYTES + query.key.length),
    parts: parts.map(({ answer, freshUntil }) => ({ answer, freshUntil })),
    lacking,
    origins,
    wasOwn: parts.map((part) => network.isOwnDevice(originOf(part))),
  };
  return { answer, freshUntil: Math.min(...used.map(({ freshUntil }) => freshUntil)) };
}
