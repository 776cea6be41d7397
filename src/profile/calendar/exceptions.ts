import { literal, type Term, textOf } from '../../model/terms.js';
import { formatWall, isDated, isWholeDay, midnightOf, parseWall } from '../wall-time.js';
import { zoneNamed } from '../zone.js';
import type { SlotValues } from './slot-values.js';

/** A calendar's exceptions to a series, for a slot that the owner may have moved to start at another time. */
export function shiftedExceptions(
  { start: [given], except }: SlotValues,
  start: Term | undefined,
): readonly Term[] {
  if (given === undefined || start === undefined || start === given || !isDated(textOf(start))) return except;
  const wallOf = (term: Term): number => parseWall(textOf(term), zoneNamed('UTC'));
  const [from, to] = [wallOf(given), wallOf(start)];
  return except.map((term) => {
    if (!isDated(textOf(term))) return term;
    const wholeDay = isWholeDay(textOf(term));
    return literal(
      formatWall(wallOf(term) + (wholeDay ? midnightOf(to) - midnightOf(from) : to - from), wholeDay),
    );
  });
}
