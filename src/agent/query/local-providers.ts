import { type Answer, measureBytes } from '../../model/answer.js';
import type { Provided, Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import type { Prefixes } from '../../model/terms.js';
import { offers } from '../../model/topics.js';
import type { Cancel, Clock } from '../../util/clock.js';
import { mergeProvided } from './merge-provided.js';

/** This node's own providers, speaking as one. */
export class LocalProviders {
  private union: ReadonlySet<string> | undefined;

  constructor(
    private readonly providers: readonly Provider[],
    private readonly id: string,
    private readonly clock: Clock,
    private readonly failed: (error: unknown) => void,
  ) {}

  topics(): ReadonlySet<string> {
    this.union ??= new Set(this.providers.flatMap((provider) => [...provider.topics()]));
    return this.union;
  }

  prefixes(): Prefixes {
    return Object.assign({}, ...this.providers.map((provider) => provider.prefixes?.()));
  }

  offers(query: Query): boolean {
    return this.providers.length > 0 && offers(this.topics(), query);
  }

  onChange(listener: () => void): Cancel {
    const cancels = this.providers.map((provider) =>
      provider.onChange?.(() => {
        this.union = undefined;
        listener();
      }),
    );
    return () => {
      for (const cancel of cancels) cancel?.();
    };
  }

  /** Rejects if a provider failed and none replied: that is not the same as having no answer. */
  async answer(query: Query, signal?: AbortSignal): Promise<Answer | undefined> {
    const replies: Provided[] = [];
    const errors: unknown[] = [];
    for (const provider of this.providers) {
      if (!offers(provider.topics(), query)) continue;
      try {
        const reply = await provider.answer(query, signal);
        if (reply) replies.push(reply);
      } catch (error) {
        signal?.throwIfAborted();
        errors.push(error);
      }
    }
    if (replies.length === 0 && errors.length > 0) throw errors[0];
    for (const error of errors) this.failed(error);
    const provided = mergeProvided(query, replies);
    if (!provided) return undefined;
    const { quads, scope, ttlMs, sizeBytes = measureBytes(quads, scope) } = provided;
    const issuedAt = this.clock.now();
    return { query, quads, provider: this.id, issuedAt, expiresAt: issuedAt + ttlMs, scope, sizeBytes };
  }
}
