/** Why something is or will be fetched. */
export interface Reason {
  readonly kind:
    | 'asked'
    | 'standing'
    | 'stored'
    | 'prefetch'
    | 'needs'
    | 'kept'
    | 'suggested'
    | 'history'
    | 'places'
    | 'refresh'
    | 'estimate'
    | 'misses'
    | 'gap'
    | 'hints';
  /** A sentence for people. */
  readonly text: string;
  readonly activity?: string;
  readonly rule?: string;
  readonly slot?: { readonly start: number; readonly end: number };
}

export const ASKED: Reason = { kind: 'asked', text: 'you asked for it' };
