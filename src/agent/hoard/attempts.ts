import { FileError } from '../../files/content/errors.js';
import { LimitError, NoProviderError } from '../../model/errors.js';
import { BoundedMap } from '../../util/bounded-map.js';
import type { Clock } from '../../util/clock.js';
import { MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import type { Want } from './want.js';

const MAX_REMEMBERED = 16_384;
const RETRY_MS = 5 * MINUTE_MS;
/** Neither a provider that hangs nor a full disk gives a sign when that is over, so a need tries again soon, and then ever less often. */
const FIRST_RETRY_MS = 2 * SECOND_MS;
const LAST_RETRY_MS = 30 * SECOND_MS;
const PASSING_CODES: readonly (string | undefined)[] = ['UNREACHABLE', 'DISK_FULL'];

/** What came of the last try to fetch an item. */
export interface Attempt {
  readonly at: number;
  readonly error?: unknown;
  /** If it was refused for its size: the least that it weighs, and whether that is exact. */
  readonly tooLarge?: { readonly bytes: number; readonly isExact: boolean };
}

interface StoredAttempt extends Attempt {
  readonly endedAt: number;
  readonly waitMs: number;
  readonly epoch: number;
}

/** The code of an error that says why an answer or a file could not be had. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof NoProviderError || error instanceof FileError ? error.code : undefined;
}

/** The size for which a fetch was refused, if it was. */
export function refusalOf(error: unknown, maxBytes: number): Attempt['tooLarge'] {
  if (error instanceof LimitError) return { bytes: maxBytes + 1, isExact: false };
  if (!(error instanceof FileError) || error.code !== 'TOO_LARGE') return undefined;
  return { bytes: error.weightBytes ?? maxBytes + 1, isExact: error.weightBytes !== undefined };
}

/** Remembers each item's last try, and works out when another is worth making. */
export class Attempts {
  /** The id of the want that is being fetched. */
  running: string | undefined;
  private readonly last = new BoundedMap<string, StoredAttempt>(MAX_REMEMBERED);
  private readonly changed = new Set<string>();
  /** Rises when a provider may answer that did not. A try from an earlier epoch is no reason to wait. */
  private epoch = 0;

  constructor(private readonly clock: Clock) {}

  of(id: string): Attempt | undefined {
    return this.last.get(id);
  }

  /** Whether an item has been tried, or is being tried. */
  knows(id: string): boolean {
    return this.last.has(id) || this.running === id;
  }

  /** Fetches a want, and records how that went. Rejects only if the signal aborts. */
  async make(want: Want, maxBytes: number, signal: AbortSignal): Promise<void> {
    const { id, reason, budgeted } = want;
    const { epoch } = this;
    const at = this.clock.now();
    const wasChanged = this.changed.delete(id);
    this.running = id;
    try {
      await want.fetch({ reason, private: want.private, maxBytes, signal });
      if (budgeted) this.last.delete(id);
      else this.last.set(id, { at, endedAt: this.clock.now(), waitMs: RETRY_MS, epoch });
    } catch (error) {
      if (signal.aborted && wasChanged) this.changed.add(id);
      signal.throwIfAborted();
      const waitMs = !budgeted && PASSING_CODES.includes(codeOf(error)) ? this.backOff(id) : RETRY_MS;
      const tooLarge = refusalOf(error, maxBytes);
      this.last.set(id, { at, error, tooLarge, endedAt: this.clock.now(), waitMs, epoch });
    } finally {
      this.running = undefined;
    }
  }

  /** When an item that is still lacking may be tried again. */
  retryAt(id: string): number {
    const attempt = this.last.get(id);
    return attempt?.epoch === this.epoch ? attempt.endedAt + attempt.waitMs : -Infinity;
  }

  /** Whether its provider has told of a change since the last try began. */
  hasChanged(id: string): boolean {
    return this.changed.has(id);
  }

  markChanged(id: string): void {
    this.changed.add(id);
  }

  /** Ends every wait. */
  retryAll(): void {
    this.epoch++;
  }

  clear(): void {
    this.last.clear();
  }

  private backOff(id: string): number {
    const waitedMs = this.last.get(id)?.waitMs ?? RETRY_MS;
    return waitedMs === RETRY_MS ? FIRST_RETRY_MS : Math.min(LAST_RETRY_MS, 2 * waitedMs);
  }
}
