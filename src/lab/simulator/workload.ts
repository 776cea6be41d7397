import type { Point } from '../../model/place.js';
import type { Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import type { Profile } from '../../profile/model.js';
import type { RuleSet } from '../../rules/rule-set.js';

/** A stretch of time, from `start` up to but not including `end`. */
export interface Period {
  readonly start: number;
  readonly end: number;
}

/** A peer's modelled connection. `latencyMs` is its part of a round trip. */
export interface LinkModel {
  readonly latencyMs: number;
  readonly bytesPerSecond: number;
}

export interface PeerConfig {
  readonly name: string;
  readonly link: LinkModel;
  /** When it is cut off from everybody: in order, and apart. */
  readonly outages: readonly Period[];
  /** Whose device it is in the contacts. */
  readonly carrier?: string;
}

export interface ProviderConfig extends PeerConfig {
  readonly provider: Provider;
  /** Which queries go to it, where its topics do not tell it from other providers. */
  readonly holds?: (query: Query) => boolean;
}

/** An explicit query. The agent learns its activity and place only once it has ended. */
export interface TimedRequest {
  readonly at: number;
  readonly query: Query;
  readonly activity?: string;
  readonly location?: Point;
}

export interface AgentConfig extends PeerConfig {
  readonly profile: Profile;
  /** In order of time. Each waits for the one before it. */
  readonly requests: readonly TimedRequest[];
  /** The first `requests` are left out of every count; `profile` is what they teach. */
  readonly warmUp?: { readonly requests: number; readonly profile?: () => Profile };
  /** When it starts, if not with the workload. */
  readonly joinsAt?: number;
  /** Whether it leaves after its last request, and not at the workload's end. */
  readonly leaves?: boolean;
}

/** Two carriers come into reach of each other, or leave it. */
export interface ContactChange {
  readonly at: number;
  readonly a: string;
  readonly b: string;
  readonly up: boolean;
}

/** Everything that happens in one run, whatever the policy. The simulation and the live swarm both run it. */
export interface Workload {
  readonly start: number;
  readonly end: number;
  /** Whether peers answer each other from their caches. */
  readonly share: boolean;
  /** Whether providers offer lists of what is popular, and agents take them. */
  readonly hints?: boolean;
  readonly rules: RuleSet;
  readonly providers: readonly ProviderConfig[];
  readonly agents: readonly AgentConfig[];
  /** In order of time. Without them, peers are in reach whenever neither has an outage. */
  readonly contacts?: Iterable<ContactChange>;
}

/** A fraction of the requests, rounded down. The 1e-9 is for floating point, in which 0.29 × 100 is under 29. */
export function warmUpCount(requests: number, fraction: number): number {
  return Math.floor(requests * fraction + 1e-9);
}
