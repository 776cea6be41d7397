import type { Extent } from '../../model/extent.js';
import type { Responder } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { offers } from '../../model/topics.js';
import { Emitter } from '../../util/emitter.js';
import type { LinkModel, ProviderConfig } from './workload.js';

export type PeerSpec = Pick<ProviderConfig, 'name' | 'link'> &
  Partial<Pick<ProviderConfig, 'provider' | 'outages' | 'carrier' | 'holds'>>;

/** One peer as the modelled world keeps it. */
export class Peer {
  online = true;
  responder: Responder | undefined;
  /** `reach`: whom it can ask may have changed. `provided`: the data of an origin has. */
  readonly events = new Emitter<{ reach: undefined; provided: Peer }>();
  /** Agents ask about the same few queries at every change of reach. */
  private offered = new WeakMap<Query, boolean>();
  readonly name: string;
  readonly link: LinkModel;
  /** Peers that carry the same provider are mirrors: one origin, in several places. */
  readonly dataset: object;
  private announced: Extent | undefined;

  constructor(readonly spec: PeerSpec) {
    this.name = spec.name;
    this.link = spec.link;
    this.dataset = spec.provider ?? this;
  }

  /** Another object after each change of its data. */
  get extent(): Extent {
    this.announced ??= { ...this.responder?.providedExtent?.(false) };
    return this.announced;
  }

  provides(query: Query): boolean {
    if (!this.responder) return false;
    if (this.spec.holds) return this.spec.holds(query);
    const known = this.offered.get(query);
    if (known !== undefined) return known;
    const offered = offers(this.responder.providedTopics(false), query);
    this.offered.set(query, offered);
    return offered;
  }

  topicsChanged(): void {
    this.offered = new WeakMap();
    this.announced = undefined;
  }

  /** Whether the topics that it announces for its cache make it worth asking. */
  mayHold(query: Query): boolean {
    return this.responder !== undefined && offers(this.responder.cachedTopics(false), query);
  }
}
