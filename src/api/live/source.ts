import type { Agent } from '../../agent/agent.js';
import type { Clock } from '../../util/clock.js';
import type { Playback, Score, ShownPeer } from './snapshot.js';

export interface ObservedAgent {
  readonly id: string;
  readonly agent: Agent;
  /** Its own first; the same labels for every agent of a source. */
  scores(): readonly Score[];
}

/** What the live view looks at: a swarm, or one agent among its peers. */
export interface LiveSource {
  readonly title: string;
  readonly method: string;
  readonly clock: Clock;
  readonly agents: readonly ObservedAgent[];
  zone(): string;
  peers(): readonly ShownPeer[];
  /** Pairs of peer ids, in either order or both. */
  links(): readonly (readonly [string, string])[];
  playback(): Playback | null;
}
