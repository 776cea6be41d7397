/** The share of each request's evidence that counts. Requests are not independent, so all of it would be too much. */
const LEARNING_RATE = 0.5;
/** The log-odds stay within this, so that a model that has been wrong for long can come back within a day. */
const MAX_LOG_ODDS = 5;

/**
 * How far to believe one model of the owner rather than another, by exponential weights (Vovk 1990):
 * log-odds ← log-odds + η · ln(p / p'), where p and p' are the chances that the two gave to the request that came.
 */
export class Trust {
  constructor(private logOdds: number) {}

  /** From 0 to 1. */
  get weight(): number {
    return 1 / (1 + Math.exp(-this.logOdds));
  }

  observe(chance: number, rivalChance: number): void {
    const logOdds = this.logOdds + LEARNING_RATE * Math.log(chance / rivalChance);
    this.logOdds = Math.max(-MAX_LOG_ODDS, Math.min(MAX_LOG_ODDS, logOdds));
  }
}
