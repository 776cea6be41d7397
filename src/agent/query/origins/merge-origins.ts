import { narrow, patternContains } from '../../../cache/containment.js';
import { mergePlaces } from '../../../geo/merge-places.js';
import { placesOf, positionOf } from '../../../geo/places.js';
import type { Answer } from '../../../model/answer.js';
import type { Network } from '../../../model/network.js';
import type { Provided } from '../../../model/provider.js';
import type { Query } from '../../../model/query.js';
import type { Scope } from '../../../model/scope.js';
import type { Quad, Term } from '../../../model/terms.js';
import { toNfc } from '../../../util/text.js';
import { distinctQuads } from '../merge-provided.js';
import { isNumberedPlace, NumberedPlaces } from './numbered-places.js';

export interface Merged {
  readonly quads: readonly Quad[];
  readonly scope: Scope | undefined;
  /** Those whose triples are in it, own devices first. If it is empty, all that said so. */
  readonly origins: readonly string[];
}

/** Tells this node and its owner's other devices from strangers. */
export interface Kinship extends Pick<Network, 'id' | 'isOwnDevice'> {
  /** Whether an own device speaks of the subject in some other answer that is held. */
  isClaimed?(subject: Term): boolean;
}

interface Contribution extends Provided {
  readonly origin: string;
}

const isBlank = (term: Term): boolean => term.startsWith('_:');
const hasBlank = (quad: Quad): boolean => isBlank(quad[0]) || isBlank(quad[2]) || isBlank(quad[3] ?? '');

/**
 * One origin's triples for a query, or undefined if its answer does not settle them. A wider answer with no match
 * settles them only if it is about the same subject: an HTTP source, for one, is left out of `? ? ?`.
 */
export function quadsFor(answer: Answer, query: Query): readonly Quad[] | undefined {
  const asked = answer.query;
  const isAboutSubject = asked.subject !== null && !asked.place && !query.place;
  return narrow(answer, query) ?? (isAboutSubject && patternContains(asked, query) ? [] : undefined);
}

/** The quads with blank nodes labelled by their origin, alike in all of its answers and unlike any other's. */
export function withOwnBlankNodes(quads: readonly Quad[], origin: string): readonly Quad[] {
  const label = (term: Term): Term => (isBlank(term) ? `_:${origin}_${term.slice(2)}` : term);
  if (!quads.some(hasBlank)) return quads;
  return quads.map((quad) => {
    if (!hasBlank(quad)) return quad;
    const [subject, predicate, object, graph] = quad;
    const triple = [label(subject), predicate, label(object)] as const;
    return graph ? [...triple, label(graph)] : triple;
  });
}

/** The subjects, in NFC, on which those of the answers that are from own devices replace what strangers say. */
export function subjectsClaimedBy(answers: readonly Answer[], network: Kinship): Set<Term> {
  const subjects = new Set<Term>();
  for (const { provider, quads } of answers) {
    if (!network.isOwnDevice(provider)) continue;
    for (const [subject] of quads)
      if (!isBlank(subject) && !isNumberedPlace(subject)) subjects.add(toNfc(subject));
  }
  return subjects;
}

/** Whether it is a stranger's, and has triples that an own device's other answers replace. */
export function isOverruled(
  { provider, quads }: Answer,
  network: Kinship,
  applied?: ReadonlySet<Term>,
): boolean {
  if (!network.isClaimed || provider === network.id || network.isOwnDevice(provider)) return false;
  return quads.some(([subject]) => network.isClaimed?.(subject) && !applied?.has(toNfc(subject)));
}

/**
 * The answer that several origins give between them: the union for a pattern, and the nearest of all for a search
 * by distance. What an own device says of a subject replaces all that strangers say of it, even once it has
 * `expired` and gives no triples. This node's own files are merged with everything, and replace nothing.
 */
export function mergeOrigins(
  query: Query,
  parts: readonly Answer[],
  expired: readonly Answer[],
  network: Kinship,
): Merged {
  const isDevice = ({ provider }: Answer): boolean => network.isOwnDevice(provider);
  const own = parts.filter((part) => part.provider === network.id || isDevice(part));
  const strangers = parts.filter((part) => !own.includes(part));
  const claimed = subjectsClaimedBy(strangers.length > 0 ? [...own, ...expired] : [], network);
  const numbered = new NumberedPlaces();
  let isCut = false;
  const all = [...own, ...strangers].map((answer, index): Contribution => {
    const given = numbered.renamed(quadsFor(answer, query) ?? [], answer);
    // A numbered place that keeps its name in a later answer is the same place.
    if (isDevice(answer))
      for (const [subject] of given) if (isNumberedPlace(subject)) claimed.add(toNfc(subject));
    const isFree = ([subject]: Quad): boolean =>
      !claimed.has(toNfc(subject)) && !network.isClaimed?.(subject);
    const kept = index < own.length ? given : given.filter(isFree);
    isCut ||= kept.length < given.length;
    // A scope is valid only for the k and the point that the origin was asked about.
    const scope = answer.query.key === query.key ? answer.scope : undefined;
    return { origin: answer.provider, quads: withOwnBlankNodes(kept, answer.provider), scope, ttlMs: 0 };
  });
  const full = all.filter(({ quads }) => quads.length > 0);
  const { quads, scope } = combine(query, full);
  const subjects = new Set(query.place ? quads.map(([subject]) => subject) : []);
  const used = query.place ? full.filter((each) => each.quads.some(([id]) => subjects.has(id))) : full;
  // An origin with nothing at this point may have something elsewhere in the scope, unless any distance would do.
  const holds = !isCut && (full.length === all.length || query.place?.kind === 'nearest');
  return {
    quads,
    scope: holds ? scope : undefined,
    origins: (used.length > 0 ? used : all).map(({ origin }) => origin),
  };
}

function combine({ place }: Query, full: readonly Provided[]): Pick<Provided, 'quads' | 'scope'> {
  if (full.length < 2) return full[0] ?? { quads: [] };
  const union = distinctQuads(full);
  if (!place || place.kind === 'in' || !full.every((reply) => positionOf(reply))) return { quads: union };
  const search = place.kind === 'at' ? ({ ...place, kind: 'nearest', k: 1, by: 'line' } as const) : place;
  const found = mergePlaces(search, full);
  // A place that several origins know is described by all of them.
  const described = new Map(placesOf(union).map(({ id, quads }) => [id, quads]));
  const quads = placesOf(found.quads).flatMap((each) => described.get(each.id) ?? each.quads);
  // Roads of two maps do not compare, and a zone says nothing of another origin's zones.
  const isByLine = place.kind === 'nearest' && place.by === 'line';
  return { quads, scope: isByLine ? found.scope : undefined };
}
