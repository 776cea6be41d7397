import type { Held } from '../../model/answer.js';
import type { Network, Push } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import type { Reason } from '../../model/reason.js';
import type { Cancel, Clock } from '../../util/clock.js';
import type { Result, Update } from '../reports.js';
import type { LocalProviders } from './local-providers.js';
import type { Kinship } from './origins/merge-origins.js';
import { compose, originOf } from './origins/parts.js';
import type { PersistentCache } from './persistent-cache.js';
import type { Receiver } from './receiver.js';
import { resultOf } from './result.js';

export interface FeedTerms {
  readonly query: Query;
  readonly reason: Reason;
  readonly private: boolean;
}

/** What all feeds of one agent use. */
export interface FeedSources {
  readonly clock: Clock;
  readonly network: Network;
  readonly local: LocalProviders;
  readonly persistentCache: PersistentCache;
  readonly receiver: Receiver;
  readonly claims: Kinship;
  failed(error: unknown): void;
}

/** One subscription: it follows every origin's part, this node's own too, and gives their merge at each change. */
export class Feed {
  last: Update | undefined;
  private readonly parts = new Map<string, Held>();
  /** The origins that have said that they have no part just now. */
  private readonly voided = new Set<string>();
  private cancel: Cancel | undefined;
  /** The last answer of this node's own providers, to tell a change from a reload. */
  private localText: string | undefined;

  constructor(
    private readonly sources: FeedSources,
    public terms: FeedTerms,
    private readonly updated: (update: Update) => void,
  ) {}

  open(): void {
    const { query, private: isPrivate } = this.terms;
    this.askLocal();
    try {
      this.cancel = this.sources.network.subscribe(query, (push) => this.pushed(push), {
        private: isPrivate,
      });
    } catch (error) {
      this.sources.failed(error);
    }
  }

  close(): void {
    this.cancel?.();
  }

  askLocal(): void {
    const { local, network, failed } = this.sources;
    local
      .answer(this.terms.query)
      .then((answer) => {
        const text = answer?.quads.length ? JSON.stringify(answer.quads) : undefined;
        if (text === this.localText) return;
        this.localText = text;
        if (text && answer) this.parts.set(network.id, { answer, freshUntil: answer.expiresAt });
        else this.parts.delete(network.id);
        this.announce(network.id);
      })
      .catch(failed);
  }

  private pushed(push: Push): void {
    const { clock, receiver, persistentCache } = this.sources;
    const { query } = this.terms;
    const request = { ...this.terms, implicit: false, references: 0 };
    if (push.kind === 'answer') {
      const origin = originOf(push.fetched);
      this.parts.set(origin, push.fetched);
      this.voided.delete(origin);
      persistentCache.invalidate(query, clock.now(), receiver.receive(request, { parts: [push.fetched] }));
      this.announce(origin);
      return;
    }
    const hadPart = this.parts.delete(push.origin);
    this.voided.add(push.origin);
    persistentCache.invalidate(query, clock.now(), receiver.receive(request, { absent: [push.origin] }));
    const wasWaiting = this.last?.kind === 'answer' && !this.last.result.complete;
    if (hadPart || wasWaiting || !this.last) this.announce(undefined);
  }

  private announce(latest: string | undefined): void {
    const result = this.merged(latest);
    this.last = result ? { kind: 'answer', result } : { kind: 'invalid' };
    this.updated(this.last);
  }

  private merged(latest: string | undefined): Result | undefined {
    const { network, clock } = this.sources;
    const { query, private: isPrivate } = this.terms;
    // An origin in reach would have pushed any change, so its part holds even past its expiry.
    const holding = [network.id, latest, ...network.origins(query, { private: isPrivate })];
    for (const [origin, { freshUntil }] of this.parts)
      if (freshUntil <= clock.now() && !holding.includes(origin)) this.parts.delete(origin);
    const parts = [...this.parts.values()];
    if (parts.length === 0) return undefined;
    const held = parts.map(({ answer }) => answer);
    const missing = network.origins(query, { held, private: isPrivate }).filter((id) => !this.voided.has(id));
    const source = parts.every((part) => originOf(part) === network.id) ? 'local' : 'peer';
    return resultOf(query, compose(query, parts, -Infinity, this.sources.claims), source, missing);
  }
}
