import * as z from 'zod';

/** The signs that a file will be used, and how far each is trusted before anything has been learned. */
const STARTING_WEIGHTS = {
  /** The owner has used it. */
  used: 0.25,
  /** They used it during an event like a coming one. */
  earlier: 0.4,
  /** Its path has a coming event's words. */
  words: 1,
  /** Somebody changed it lately. */
  changed: 0.04,
  /** They have used others in its folder. */
  beside: 0.07,
  /** Any file may be wanted. */
  any: 0.03,
};
/** The starting weights count as much as this many uses. */
const STARTING_USES = 20;
/** Each use leaves this share of the earlier ones' counts, so that the weights follow a change of habit. */
const DECAY = 0.998;

export type Sign = keyof typeof STARTING_WEIGHTS;
export const SIGNS = Object.keys(STARTING_WEIGHTS) as Sign[];

/** The chance that each sign gave to each file, and to all files together. */
export interface Foretold {
  readonly shares: Readonly<Record<Sign, Float32Array>>;
  readonly totals: ReadonlyMap<Sign, number>;
}

const countsSchema = z.partialRecord(z.enum(SIGNS), z.tuple([z.number().min(0), z.number().min(0)]));

/**
 * Learns how well each sign foretells this owner's use. A sign's weight is the number of uses that it explained, over
 * the number that it had the chance to. This is the online form of fitting a mixture by expectation maximisation.
 */
export class SignWeights {
  private readonly counts: z.infer<typeof countsSchema>;

  constructor(
    stored: unknown,
    private readonly save: (plain: unknown) => void,
  ) {
    this.counts = countsSchema.safeParse(stored).data ?? {};
  }

  of(sign: Sign): number {
    const [explained, chances] = this.counts[sign] ?? [0, 0];
    return (STARTING_USES * STARTING_WEIGHTS[sign] + explained) / (STARTING_USES + chances);
  }

  /** Takes in the use of a file, by its number in the word index. */
  learn({ shares, totals }: Foretold, id: number): void {
    const ofFile = (sign: Sign): number => shares[sign][id] ?? 0;
    const ofAll = (sign: Sign): number => totals.get(sign) ?? 0;
    const weighted = (share: (sign: Sign) => number): number =>
      SIGNS.reduce((sum, sign) => sum + this.of(sign) * share(sign), 0);
    const [fileTotal, allTotal] = [weighted(ofFile), weighted(ofAll)];
    if (!(fileTotal > 0)) return;
    for (const sign of SIGNS) {
      const [explained, chances] = this.counts[sign] ?? [0, 0];
      this.counts[sign] = [
        explained * DECAY + (this.of(sign) * ofFile(sign)) / fileTotal,
        chances * DECAY + ofAll(sign) / allTotal,
      ];
    }
    this.save({ ...this.counts });
  }
}
