/** Ages are counted in requests and grouped by half octaves. */
export const AGES = 64;
/** Keys are grouped by how often they were asked for. */
export const CLASSES = 8;

export function ageGroup(age: number): number {
  if (age < 2) return age;
  const octave = 31 - Math.clz32(age);
  return 2 * octave + ((age >>> (octave - 1)) & 1);
}

function middleAge(group: number): number {
  return group < 2 ? group + 0.5 : 2 ** (group >> 1) * (1.25 + (group & 1) / 2);
}

/** Before any evidence, a key's chance falls with its age and rises with its count. */
const PRIOR = Float32Array.from({ length: CLASSES * AGES }, (_, cell) => {
  return (0.1 * (1 + Math.floor(cell / AGES))) / (middleAge(cell % AGES) + 8);
});
const PRIOR_HITS = 2;

/**
 * Learns the chance that the next request is for a given key, by how often and how long ago that key was asked
 * for. Each cell is a count of reuses over a count of waiting, so the workload decides how far recency and
 * frequency are trusted.
 */
export class ReuseCurves {
  readonly reuses = new Float32Array(CLASSES * AGES);
  readonly waiting = new Float32Array(CLASSES * AGES);
  readonly chances = PRIOR.slice();

  /** Recomputes the chances, then fades the evidence so that it follows a changing workload. */
  refit(keep: number): void {
    const { reuses, waiting, chances } = this;
    for (let row = 0; row < CLASSES * AGES; row += AGES) {
      let later = 0;
      for (let cell = row + AGES - 1; cell >= row; cell--) {
        const hits = reuses[cell] as number;
        const waited = waiting[cell] as number;
        // A key has to be kept now to be hit later, so no age ranks below an older one.
        later = Math.max(later * 1.01, (hits + PRIOR_HITS) / (waited + PRIOR_HITS / (PRIOR[cell] as number)));
        chances[cell] = later;
        reuses[cell] = hits * keep;
        waiting[cell] = waited * keep;
      }
    }
  }
}
