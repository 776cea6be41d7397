import { positionOf } from '../../../geo/places.js';
import type { Answer } from '../../../model/answer.js';
import { DP, type Quad, type Term } from '../../../model/terms.js';

const NUMBERED_PLACE = `${DP}place:`;

/**
 * A place with no IRI of its own is named by its file and its row. Two origins may each have a `pharmacies.csv`, so
 * like a blank node's label, such a name means nothing outside its origin.
 */
export function isNumberedPlace(term: Term): boolean {
  return term.startsWith(NUMBERED_PLACE);
}

/** Tells the numbered places of several answers apart. Two with one name are one place only if they agree. */
export class NumberedPlaces {
  /** By name: the position of the first place to have it, or with no position, all that was said of it. */
  private readonly identities = new Map<Term, string>();

  /** The quads of one answer, with a new name for each place whose name an earlier answer gave to another. */
  renamed(quads: readonly Quad[], answer: Answer): readonly Quad[] {
    const described = new Map<Term, Quad[]>();
    for (const quad of answer.quads) {
      if (isNumberedPlace(quad[0]) && !described.get(quad[0])?.push(quad)) described.set(quad[0], [quad]);
    }
    const taken = new Set<Term>();
    for (const [name, own] of described) {
      const identity = JSON.stringify(positionOf({ quads: own }) ?? own.map(String).sort());
      if (!this.identities.has(name)) this.identities.set(name, identity);
      else if (this.identities.get(name) !== identity) taken.add(name);
    }
    if (taken.size === 0) return quads;
    return quads.map(([subject, ...rest]) => [
      taken.has(subject) ? `${subject}@${answer.provider}` : subject,
      ...rest,
    ]);
  }
}
