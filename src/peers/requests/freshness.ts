import { BoundedMap } from '../../util/bounded-map.js';
import { HOUR_MS } from '../../util/clock.js';
import type { Received } from '../wire/answer-reader.js';

const MAX_REMEMBERED_ORIGINS = 1024;
/** Either clock may be set right at any time, so what was measured is not relied on for long. */
const OFFSET_LIFE_MS = HOUR_MS;

interface Offset {
  readonly offsetMs: number;
  readonly at: number;
  readonly lifeMs: number;
  isDoubted?: boolean;
}

/** Turns an origin's expiry into a time on this node's clock, though the two clocks may disagree. */
export class Freshness {
  /** How often this node's clock has been set back. Times from before and after do not compare. */
  epoch = 0;
  private readonly offsets = new BoundedMap<string, Offset>(MAX_REMEMBERED_ORIGINS);

  /**
   * claimed = min(askedAt + freshForMs, now + (expiresAt − issuedAt)), which needs no clocks to agree. From the
   * origin that is final. From anybody else it is capped at expiresAt + offset, the signed expiry on this node's
   * clock, so a cache or relay can shorten an answer's life but not lengthen it.
   */
  until({ answer, freshForMs }: Received, isFromOrigin: boolean, askedAt: number, now: number): number {
    const { provider, issuedAt, expiresAt } = answer;
    const claimed = Math.min(askedAt + freshForMs, now + (expiresAt - issuedAt));
    if (!isFromOrigin) return Math.min(claimed, expiresAt + (this.offsetOf(provider, askedAt) ?? 0));
    this.measure(provider, claimed - expiresAt, now);
    return claimed;
  }

  /** What to add to a time of the origin's to get one here, erring early. */
  offsetOf(origin: string, askedAt: number): number | undefined {
    const known = this.offsets.get(origin);
    if (!known) return undefined;
    // A standing query may have been asked long before the measurement.
    return askedAt - known.at < known.lifeMs ? known.offsetMs : undefined;
  }

  /** Something suggests that the origin's clock has been set. The offset holds until it is measured again. */
  doubt(origin: string): void {
    const known = this.offsets.get(origin);
    if (known) known.isDoubted = true;
  }

  needsProbe(origin: string, now: number): boolean {
    return this.offsetOf(origin, now) === undefined || this.offsets.get(origin)?.isDoubted === true;
  }

  clockSetBack(): void {
    this.epoch++;
    this.offsets.clear();
  }

  measure(origin: string, offsetMs: number, now: number, lifeMs = OFFSET_LIFE_MS): void {
    if (Number.isFinite(offsetMs)) this.offsets.set(origin, { offsetMs, at: now, lifeMs });
  }
}
