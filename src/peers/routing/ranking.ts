/** What decides the order among sources of one kind. */
export interface Ranked {
  /** Links between the asker and the source. */
  readonly hops: number;
  /** To the first peer on the way. */
  readonly roundTripMs: number;
  /** Its position among the routes through the same neighbour, so that neighbours take turns. */
  readonly turn?: number;
}

/** Who might answer a query. Each list is made only if the ones before it did not suffice. */
export interface Sources<T extends Ranked> {
  /** Origins that are neighbours. */
  direct(): T[];
  /** Neighbours that may hold a copy. */
  caches(): T[];
  /** Origins behind relays. */
  relayed(): T[];
}

/**
 * The order in which sources are asked, live and in the simulator: neighbouring origins, the first `earlyCaches`
 * caches, origins behind relays, and then the other caches.
 */
export function* rankSources<T extends Ranked>(sources: Sources<T>, earlyCaches: number): Generator<T> {
  yield* sources.direct().sort(nearestFirst);
  let caches: T[] | undefined;
  if (earlyCaches > 0) {
    caches = sources.caches().sort(nearestFirst);
    yield* caches.splice(0, earlyCaches);
  }
  yield* sources.relayed().sort(nearestFirst);
  yield* caches ?? sources.caches().sort(nearestFirst);
}

function nearestFirst(a: Ranked, b: Ranked): number {
  return (a.turn ?? 0) - (b.turn ?? 0) || a.hops - b.hops || a.roundTripMs - b.roundTripMs;
}
