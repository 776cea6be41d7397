/** One trip past a run of places: the resources asked for at each. */
export type TripRow = readonly (readonly string[])[];

export interface Bicluster {
  /** The commonest resource at each place; undefined where the trips agree on none. */
  readonly pattern: readonly (string | undefined)[];
  /** The trips that show the whole pattern. */
  readonly rows: readonly TripRow[];
}

/** One trip alone is no pattern. */
export const MIN_ROWS = 2;

/** The resources of one column and how many rows have each, commonest first. */
export function countResources(
  rows: readonly TripRow[],
  column: number,
): [resource: string, count: number][] {
  const counts = new Map<string, number>();
  for (const row of rows) {
    for (const resource of row[column] ?? []) counts.set(resource, (counts.get(resource) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1]);
}

/**
 * `findResource` of Chavan, Sane and Kekre: takes the commonest resource at the first place, keeps the trips that
 * asked for it, and goes on with those alone through the first `columns` places.
 */
export function bicluster(trips: readonly TripRow[], columns: number): Bicluster {
  const pattern: (string | undefined)[] = [];
  let rows = trips;
  for (let column = 0; column < columns; column++) {
    const [resource] = countResources(rows, column).find(([, count]) => count >= MIN_ROWS) ?? [];
    pattern.push(resource);
    if (resource !== undefined) rows = rows.filter((row) => row[column]?.includes(resource));
  }
  return { pattern, rows };
}
