import type { Answer, Held } from '../../model/answer.js';
import { messageOf } from '../../model/errors.js';
import type { Responder } from '../../model/network.js';
import { offers } from '../../model/topics.js';
import type { RouterContext } from '../context.js';
import { WIRE } from '../limits.js';
import type { Directory } from '../routing/directory.js';
import type { IncomingRequest } from '../session/incoming.js';
import { contentDigest, countRelay, type Head } from '../wire/answer-format.js';
import { isTooLarge } from '../wire/answer-reader.js';
import { headOf, writeAnswer } from '../wire/answer-writer.js';
import { answerProbe } from './clock-probe.js';

/** Replies to neighbours: from this node's providers, from its cache, or by passing the request on. */
export class RequestHandler {
  responder: Responder | undefined;
  /** The standing queries whose answers have not changed yet, each with the time that it came. */
  private readonly waiting = new Map<IncomingRequest, number>();
  private changes = 0;

  constructor(
    private readonly context: RouterContext,
    private readonly directory: Directory,
    private readonly relays: boolean,
  ) {}

  serve(incoming: IncomingRequest, askedAt = this.context.clock.now()): void {
    const reply = incoming.ask.via ? this.relay(incoming, askedAt) : this.answer(incoming, askedAt);
    reply.catch((error: unknown) => {
      if (incoming.ended) return;
      incoming.miss('failed');
      this.context.events.emit('problem', new Error(`could not answer a peer: ${messageOf(error)}`));
    });
  }

  /** Looks again at every standing query. */
  providersChanged(): void {
    this.changes++;
    const waiting = [...this.waiting];
    this.waiting.clear();
    for (const [incoming, askedAt] of waiting) this.serve(incoming, askedAt);
  }

  private async answer(incoming: IncomingRequest, askedAt: number): Promise<void> {
    const { responder, changes } = this;
    const { query, unless } = incoming.ask;
    const time = answerProbe(query, this.context);
    if (time) return this.stream(incoming, headOf(time), 0);
    // Not "none", which would void the answers that subscribers hold just because the agent is stopping.
    if (!responder) return incoming.miss('unreachable');
    let own: Answer | undefined;
    if (offers(responder.providedTopics(), query)) {
      const abort = new AbortController();
      incoming.onAbandon = () => abort.abort();
      own = await responder.provide(query, abort.signal);
      if (incoming.ended) return;
    }
    if (own && unless !== undefined && unless === contentDigest(own, this.context.keys.sha256())) {
      if (changes !== this.changes) return this.serve(incoming, askedAt);
      this.waiting.set(incoming, askedAt);
      incoming.onAbandon = () => this.waiting.delete(incoming);
      return;
    }
    const original = own && { answer: own, freshUntil: own.expiresAt };
    const held = own?.quads.length ? original : (this.copyFor(incoming, askedAt, own) ?? original);
    if (held) this.send(incoming, held, askedAt);
    else incoming.miss('none');
  }

  /** A copy in the cache that the asker can check and would take. */
  private copyFor({ ask }: IncomingRequest, askedAt: number, emptyOwn?: Answer): Held | undefined {
    if (ask.originOnly || ask.unless !== undefined) return undefined;
    const held = this.responder?.cached(ask.query);
    if (!held?.answer.signature || held.freshUntil <= askedAt + (ask.freshMs ?? 0)) return undefined;
    const saysNoMore = held.answer.quads.length === 0 && (emptyOwn || ask.via);
    return saysNoMore ? undefined : held;
  }

  private send(incoming: IncomingRequest, { answer, freshUntil }: Held, askedAt: number): void {
    const head = headOf(answer);
    if (isTooLarge(head, incoming.ask.maxBytes)) {
      incoming.miss('large');
      return;
    }
    const { counters, events } = this.context;
    counters.requestsServed++;
    if (events.has('served')) events.emit('served', { to: incoming.from, query: incoming.ask.query.key });
    this.stream(incoming, head, freshUntil - askedAt);
  }

  private stream(incoming: IncomingRequest, head: Head, freshForMs: number): void {
    const parts = writeAnswer(head, freshForMs, this.context.keys);
    const sendPart = (): void => {
      const { done, value } = parts.next();
      if (done) incoming.last(value);
      else incoming.part(value);
    };
    incoming.onAcknowledge = sendPart;
    for (let sent = 0; sent < WIRE.windowParts && !incoming.ended; sent++) sendPart();
  }

  /** Parts go down and acknowledgements up as they come, so a relay holds no more than a window of an answer. */
  private async relay(incoming: IncomingRequest, askedAt: number): Promise<void> {
    const { ask, from } = incoming;
    const copy = this.copyFor(incoming, askedAt);
    if (copy && copy.answer.sizeBytes <= (ask.maxBytes ?? Infinity))
      return this.send(incoming, copy, askedAt);
    const [next = '', ...via] = ask.via ?? [];
    const loops = next === from || via.includes(from) || via.includes(this.context.keys.id);
    const outgoing = this.relays && !loops ? this.directory.sessions.get(next)?.outgoing : undefined;
    if (!outgoing) return incoming.miss('unreachable');
    if (outgoing.isFull) return incoming.miss('busy');
    this.context.counters.requestsRelayed++;
    const lane = ask.unless === undefined ? 'relayed' : 'relayedStanding';
    const request = outgoing.request({ ...ask, via: via.length > 0 ? via : undefined }, lane, {
      part: (payload) => incoming.part(payload),
      last: (payload) => incoming.last(countRelay(payload)),
      miss: (reason) => incoming.miss(reason),
    });
    incoming.onAcknowledge = () => outgoing.acknowledge(request);
    incoming.onAbandon = () => outgoing.cancel(request);
  }
}
