import { type Answer, measureBytes } from '../../model/answer.js';
import { type Extent, unionOfExtents } from '../../model/extent.js';
import type { Asker } from '../../model/network.js';
import type { Provided, Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import type { Prefixes } from '../../model/terms.js';
import { offers } from '../../model/topics.js';
import type { Cancel, Clock } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import { mergeProvided } from './merge-provided.js';
import { withOwnBlankNodes } from './origins/merge-origins.js';

/** What the providers that one audience may ask have between them. Each field is worked out at first use. */
interface Catalogue {
  readonly providers: readonly Provider[];
  topics?: ReadonlySet<string>;
  extent?: Extent;
}

/** What this node's own providers said to one query. */
export interface LocalReply {
  /** Undefined if none of them has anything on it. */
  readonly answer: Answer | undefined;
  /** From those that failed. With any, the answer may lack a part. */
  readonly errors: readonly unknown[];
}

/** This node's own providers, speaking as one origin. */
export class LocalProviders {
  /** Each with the way to stop hearing of its changes. */
  private readonly providers = new Map<Provider, Cancel | undefined>();
  private readonly numbers = new WeakMap<Provider, number>();
  private addedCount = 0;
  private readonly events = new Emitter<{ change: undefined }>();
  private readonly catalogues = new Map<boolean, Catalogue>();

  /** With `allPublic`, a provider's audience is ignored. */
  constructor(
    providers: readonly Provider[],
    readonly id: string,
    private readonly clock: Clock,
    private readonly failed: (error: unknown) => void,
    private readonly allPublic = false,
  ) {
    for (const provider of providers) this.add(provider);
  }

  /** Returns the way to withdraw it. Closing it is left to its maker. */
  add(provider: Provider): Cancel {
    if (!this.providers.has(provider)) {
      this.numbers.set(provider, this.addedCount++);
      this.providers.set(
        provider,
        provider.onChange?.(() => this.changed()),
      );
      this.changed();
    }
    return () => {
      this.providers.get(provider)?.();
      if (this.providers.delete(provider)) this.changed();
    };
  }

  stop(): void {
    for (const cancel of this.providers.values()) cancel?.();
  }

  topics(paired = true): ReadonlySet<string> {
    const catalogue = this.catalogueFor(paired);
    catalogue.topics ??= new Set(catalogue.providers.flatMap((provider) => [...provider.topics()]));
    return catalogue.topics;
  }

  extent(paired: boolean): Extent {
    const catalogue = this.catalogueFor(paired);
    catalogue.extent ??= unionOfExtents(catalogue.providers.map((provider) => provider.extent?.()));
    return catalogue.extent;
  }

  prefixes(): Prefixes {
    return Object.assign({}, ...[...this.providers.keys()].map((provider) => provider.prefixes?.()));
  }

  offers(query: Query): boolean {
    return this.providers.size > 0 && offers(this.topics(), query);
  }

  /** Whether a provider that offers the query gets its data over a network, and so fails when there is none. */
  isRemote(query: Query): boolean {
    return this.catalogueFor(true).providers.some((each) => each.remote && offers(each.topics(), query));
  }

  onChange(listener: () => void): Cancel {
    return this.events.on('change', listener);
  }

  /** Rejects if any provider failed, since what the others gave would pass for the whole. */
  async answer(query: Query, signal?: AbortSignal, asker?: Asker): Promise<Answer | undefined> {
    const { answer, errors } = await this.ask(query, signal, asker);
    for (const error of errors.slice(1)) this.failed(error);
    if (errors.length > 0) throw errors[0];
    return answer;
  }

  /** With no `asker`, the query is this node's own. Rejects only when it is aborted. */
  async ask(query: Query, signal?: AbortSignal, asker?: Asker): Promise<LocalReply> {
    const paired = asker?.paired ?? true;
    const replies: Provided[] = [];
    const errors: unknown[] = [];
    let forPaired = false;
    for (const provider of this.catalogueFor(paired).providers) {
      if (!offers(provider.topics(), query)) continue;
      try {
        const reply = await provider.answer(query, signal, asker);
        if (!reply || (!paired && this.isForPaired(reply))) continue;
        replies.push(this.withDistinctBlankNodes(reply, provider));
        forPaired ||= this.isForPaired(reply) || this.isForPaired(provider);
      } catch (error) {
        signal?.throwIfAborted();
        errors.push(error);
      }
    }
    const provided = mergeProvided(query, replies);
    if (!provided) return { answer: undefined, errors };
    const { quads, scope, ttlMs, sizeBytes = measureBytes(quads, scope) } = provided;
    const issuedAt = this.clock.now();
    const expiresAt = issuedAt + ttlMs;
    const answer: Answer = { query, quads, provider: this.id, issuedAt, expiresAt, scope, sizeBytes };
    return { answer: forPaired ? { ...answer, audience: 'paired' } : answer, errors };
  }

  /** Two files may use one label. The first provider's stay as they are. */
  private withDistinctBlankNodes(reply: Provided, provider: Provider): Provided {
    const number = this.numbers.get(provider);
    return number ? { ...reply, quads: withOwnBlankNodes(reply.quads, `p${number}`) } : reply;
  }

  private isForPaired({ audience }: Provider | Provided): boolean {
    return audience === 'paired' && !this.allPublic;
  }

  private catalogueFor(paired: boolean): Catalogue {
    let catalogue = this.catalogues.get(paired);
    if (!catalogue) {
      const providers = [...this.providers.keys()].filter((each) => paired || !this.isForPaired(each));
      catalogue = { providers };
      this.catalogues.set(paired, catalogue);
    }
    return catalogue;
  }

  private changed(): void {
    this.catalogues.clear();
    this.events.emit('change', undefined);
  }
}
