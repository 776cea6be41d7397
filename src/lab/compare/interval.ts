export interface Interval {
  readonly low: number;
  readonly high: number;
}

type Sample = readonly [numerator: number, denominator: number];

/** Student's t at 97.5% for 1 to 5 degrees of freedom, where the series below is too rough. */
const SMALL_T = [12.706, 4.303, 3.182, 2.776, 2.571];
/** The normal distribution's 97.5% quantile. */
const Z = 1.959964;

/** For ν degrees of freedom, t ≈ z + (z³ + z) / 4ν + (5z⁵ + 16z³ + 3z) / 96ν², the Cornish–Fisher expansion. */
function studentT(degrees: number): number {
  const series = (Z ** 3 + Z) / (4 * degrees) + (5 * Z ** 5 + 16 * Z ** 3 + 3 * Z) / (96 * degrees ** 2);
  return SMALL_T[degrees - 1] ?? Z + series;
}

/**
 * The 95% interval of the ratio estimator R = Σy / Σx over n samples (y, x), by linearisation (Cochran, 1977):
 * R ± t · √(n / (n − 1) · Σ(y − R·x)²) / Σx.
 * Each sample is a whole user or seed, because one user's
 * requests are not independent of each other. Null with fewer than two samples.
 */
export function ratioInterval(all: readonly Sample[], min = 0): Interval | null {
  const samples = all.filter(([y, x]) => y !== 0 || x !== 0);
  const count = samples.length;
  const denominator = samples.reduce((sum, [, x]) => sum + x, 0);
  if (count < 2 || denominator === 0) return null;
  const ratio = samples.reduce((sum, [y]) => sum + y, 0) / denominator;
  const squares = samples.reduce((sum, [y, x]) => sum + (y - ratio * x) ** 2, 0);
  const margin = (studentT(count - 1) * Math.sqrt((squares * count) / (count - 1))) / denominator;
  return { low: Math.max(min, ratio - margin), high: ratio + margin };
}
