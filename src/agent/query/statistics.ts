import type { Reason } from '../../model/reason.js';
import type { AgentOptions } from '../options.js';
import { emptyStats } from './result.js';

/** The agent's counts. A reset puts a new object in `current`, and leaves the old one as it was. */
export class Statistics {
  current = emptyStats();

  constructor(private readonly options: Pick<AgentOptions, 'horizonMs' | 'budget'>) {}

  reset(): void {
    this.current = emptyStats();
  }

  /** Counts bytes that came from peers. */
  countBytes(bytes: number, reason: Reason, implicit: boolean): void {
    this.current.bytesFetched += bytes;
    if (!implicit) return;
    this.current.bytesPrefetched += bytes;
    if (this.isOutsideBudget(reason)) this.current.bytesPacked += bytes;
  }

  /** The room in the cache bounds the suggested files, so they are charged only to a budget that the owner has set. */
  isOutsideBudget({ kind }: Pick<Reason, 'kind'>): boolean {
    if (kind === 'suggested') return this.options.budget === undefined;
    return kind === 'kept' || (kind === 'needs' && Boolean(this.options.horizonMs));
  }
}
