// What the server sends the page and the terminal: plain JSON.
import type { Explanation, Plan, Status } from '../../agent/reports.js';

export interface Score {
  readonly label: string;
  readonly requests: number;
  readonly hits: number;
}

export interface ShownPeer {
  readonly id: string;
  readonly name: string;
  /** A `remote` peer runs in another process. */
  readonly role: 'agent' | 'provider' | 'gateway' | 'remote';
  /** `away` is by the scenario, `cut` by the viewer. */
  readonly reach: 'in' | 'away' | 'cut';
}

/** One query's outcome. */
export interface QueryOutcome {
  readonly serial: number;
  readonly at: number;
  readonly kind: 'hit' | 'miss' | 'prefetch' | 'push' | 'failed' | 'served';
  readonly asker: string;
  /** The neighbour that delivered the answer, if one did. */
  readonly deliveredBy: string | null;
  readonly query: string;
}

export interface AgentDay {
  readonly id: string;
  /** The activities that are running. */
  readonly doing: readonly string[];
  /** `colour` is the place in the profile of the slot's first activity. */
  readonly slots: readonly { start: number; end: number; label: string; colour: number }[];
  readonly marks: readonly Pick<QueryOutcome, 'at' | 'kind'>[];
  readonly requests: number;
  readonly hits: number;
  readonly prefetches: number;
}

export interface Playback {
  readonly start: number;
  readonly end: number;
  readonly speed: number;
  readonly state: 'playing' | 'paused' | 'over';
}

export interface Overview {
  readonly title: string;
  readonly now: number;
  readonly zone: string;
  readonly today: { readonly start: number; readonly end: number };
  /** Null for a lone agent, whose time cannot be steered. */
  readonly playback: Playback | null;
  readonly peers: readonly ShownPeer[];
  /** Pairs of places in `peers`. */
  readonly links: readonly (readonly [number, number])[];
  readonly days: readonly AgentDay[];
  /** The latest, oldest first. */
  readonly outcomes: readonly QueryOutcome[];
  /** The agents' own first, then the policies that they are compared with. */
  readonly scores: readonly Score[];
  /** The hit ratio so far of each of `scores`. */
  readonly trend: readonly { readonly at: number; readonly ratios: readonly number[] }[];
  /** How the other policies' scores come about. */
  readonly method: string;
}

export interface Detail {
  readonly status: Status;
  readonly plan: Plan;
  readonly entries: readonly Explanation[];
  readonly scores: readonly Score[];
}

export interface Snapshot extends Overview {
  /** Of the agent that the page asked about. */
  readonly detail: Detail | null;
}
