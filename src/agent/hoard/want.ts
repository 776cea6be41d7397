import type { Reason } from '../../model/reason.js';
import type { PackProgress } from '../pack-report.js';

/** On what terms something is fetched. */
export interface Terms {
  /** Its `slot`, if it has one, is the deadline. */
  readonly reason: Reason;
  readonly private: boolean;
  /** What weighs more is refused with a `LimitError`, or a `FileError` of code `TOO_LARGE`. */
  readonly maxBytes: number;
}

export interface FetchTerms extends Terms {
  readonly signal: AbortSignal;
}

/** Something that should be fetched now. */
export interface Want extends Terms {
  /** Names the item in the record of attempts. */
  readonly id: string;
  /** Whether it is a guess that the prefetch budget pays for, and that waits behind the owner's queries. */
  readonly budgeted: boolean;
  /** Rejects with an error whose message gives the cause and the fix. */
  fetch(terms: FetchTerms): Promise<void>;
}

/** One walk through all sources. */
export interface Round {
  readonly signal: AbortSignal;
  /** Set if the owner asked for it. Then no need waits for its time, a better link or a fuller battery. */
  readonly pack?: {
    /** Slots that start later keep what they have. */
    readonly until: number;
    /** The id of the one need to fetch, if not all. */
    readonly only?: string;
    readonly onProgress: ((progress: PackProgress) => void) | undefined;
  };
}

export interface WantSource {
  /**
   * What is due, the most wanted first. The next is asked for only once the last has been tried, so a source can go
   * by how that went and by the room that is left. A round may end early.
   */
  wants(round: Round): AsyncIterable<Want> | undefined;
  /** When it will have more, though nothing else happens. */
  readonly dueAt: number;
}
