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

/** A peer's modelled connection. `latencyMs` is its share of a round trip. */
export interface LinkModel {
  readonly latencyMs: number;
  readonly bytesPerSecond: number;
}

export interface Part {
  readonly name: string;
  readonly link: LinkModel;
  /** When it is cut off from everybody: in order, and apart. */
  readonly outages: readonly Period[];
  /** Whose device it is in the contacts. */
  readonly carrier?: string;
}

export interface ProviderPart extends Part {
  readonly provider: Provider;
  /** Which queries go to it, where its topics do not tell it from other providers. */
  readonly holds?: (query: Query) => boolean;
}

/** An explicit query. The agent learns its activity and place only once it has ended. */
export interface ScriptedRequest {
  readonly at: number;
  readonly query: Query;
  readonly activity?: string;
  readonly location?: Point;
}

export interface AgentPart extends Part {
  readonly profile: Profile;
  /** In order of time. Each waits for the one before it. */
  readonly requests: readonly ScriptedRequest[];
  /** The first `requests` are left out of every count; `profile` is what they teach. */
  readonly warmUp?: { readonly requests: number; readonly profile?: () => Profile };
  /** Whether it leaves after its last request, and not at the script's end. */
  readonly leaves?: boolean;
}

/** Two carriers come into reach of each other, or leave it. */
export interface ContactChange {
  readonly at: number;
  readonly a: string;
  readonly b: string;
  readonly up: boolean;
}

/** Everything that happens in one run, whatever the policy. The simulation and the live swarm both play it. */
export interface Script {
  readonly start: number;
  readonly end: number;
  /** Whether peers answer each other from their caches. */
  readonly share: boolean;
  readonly rules: RuleSet;
  readonly providers: readonly ProviderPart[];
  readonly agents: readonly AgentPart[];
  /** In order of time. Without them, peers are in reach whenever neither has an outage. */
  readonly contacts?: Iterable<ContactChange>;
}

/** A share of the requests, rounded down. The slack keeps 0.29 of 100 from coming to 28. */
export function warmUpCount(requests: number, share: number): number {
  return Math.floor(requests * share + 1e-9);
}
