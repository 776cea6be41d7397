import type { Answer, Held } from '../../model/answer.js';
import { DaypackError, messageOf } from '../../model/errors.js';
import type { Asker, Responder } from '../../model/network.js';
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
  ) {}

  serve(incoming: IncomingRequest, askedAt = this.context.clock.now()): void {
    incoming.isPaired = incoming.ask.paired === true && this.context.devices.isPaired(incoming.from);
    const reply = incoming.ask.via ? this.relay(incoming, askedAt) : this.answer(incoming, askedAt);
    reply.catch((error: unknown) => {
      if (incoming.ended) return;
      incoming.miss('failed');
      this.context.events.emit('problem', new DaypackError(`could not answer a peer: ${messageOf(error)}`));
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
    const { query, unless, copyOf, except } = incoming.ask;
    const time = answerProbe(query, this.context);
    if (time) return this.stream(incoming, headOf(time), 0);
    // Not "none", which would void the answers that subscribers hold just because the agent is stopping.
    if (!responder) return incoming.miss('unreachable');
    const isForCopy = copyOf !== undefined || except !== undefined;
    const own = isForCopy ? undefined : await this.provide(responder, incoming);
    if (incoming.ended) return;
    if (own && unless !== undefined && unless === contentDigest(own, this.context.keys.sha256())) {
      if (changes !== this.changes) return this.serve(incoming, askedAt);
      this.waiting.set(incoming, askedAt);
      incoming.onAbandon = () => this.waiting.delete(incoming);
      return;
    }
    const copies = own?.quads.length ? [] : this.copiesFor(incoming, askedAt, copyOf);
    const copy = copies.find(({ answer }) => answer.quads.length > 0) ?? (own ? undefined : copies[0]);
    if (copy) this.send(incoming, copy, askedAt, except !== undefined && copies.length > 1);
    else if (own) this.send(incoming, { answer: own, freshUntil: own.expiresAt }, askedAt);
    else incoming.miss('none');
  }

  /** What this node's providers say, if the asker may have it. */
  private async provide(responder: Responder, incoming: IncomingRequest): Promise<Answer | undefined> {
    const { query } = incoming.ask;
    if (this.isShutOut(incoming) || !offers(responder.providedTopics(incoming.isPaired), query))
      return undefined;
    const abort = new AbortController();
    incoming.onAbandon = () => abort.abort();
    const answer = await responder.provide(query, abort.signal, askerOf(incoming));
    if (!answer || !mayHave(incoming, answer)) return undefined;
    return this.context.pairedOnly ? { ...answer, audience: 'paired' } : answer;
  }

  /** The copies in the cache that the asker may have, can check and would take; with `origin`, only that one's. */
  private copiesFor(incoming: IncomingRequest, askedAt: number, origin: string | undefined): Held[] {
    const { ask } = incoming;
    if (ask.originOnly || ask.unless !== undefined || this.isShutOut(incoming)) return [];
    const copies = this.responder?.copies(ask.query, askerOf(incoming)) ?? [];
    return copies.filter(
      ({ answer, freshUntil }) =>
        answer.signature &&
        mayHave(incoming, answer) &&
        freshUntil > askedAt + (ask.freshMs ?? 0) &&
        (origin === undefined ? !ask.except?.includes(answer.provider) : answer.provider === origin),
    );
  }

  private isShutOut({ isPaired }: IncomingRequest): boolean {
    return this.context.pairedOnly && !isPaired;
  }

  private send(
    incoming: IncomingRequest,
    { answer, freshUntil }: Held,
    askedAt: number,
    hasMore = false,
  ): void {
    const head = headOf(answer);
    if (isTooLarge(head, incoming.ask.maxBytes)) {
      incoming.miss('large');
      return;
    }
    const { counters, events } = this.context;
    counters.requestsServed++;
    if (events.has('served')) events.emit('served', { to: incoming.from, query: incoming.ask.query.key });
    this.stream(incoming, head, freshUntil - askedAt, hasMore);
  }

  private stream(incoming: IncomingRequest, head: Head, freshForMs: number, hasMore = false): void {
    const parts = writeAnswer(head, freshForMs, this.context.keys, hasMore);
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
    const mayRelay = this.context.forwards && !this.isShutOut(incoming);
    const [copy] = mayRelay ? this.copiesFor(incoming, askedAt, ask.via?.at(-1)) : [];
    if (copy?.answer.quads.length && copy.answer.sizeBytes <= (ask.maxBytes ?? Infinity))
      return this.send(incoming, copy, askedAt);
    const [next = '', ...via] = ask.via ?? [];
    const loops = next === from || via.includes(from) || via.includes(this.context.keys.id);
    const outgoing = mayRelay && !loops ? this.directory.sessions.get(next)?.outgoing : undefined;
    if (!outgoing) return incoming.miss('unreachable');
    if (outgoing.isFull) return incoming.miss('busy');
    this.context.counters.requestsRelayed++;
    const lane = ask.unless === undefined ? 'relayed' : 'relayedStanding';
    // The next peer sees this node as the asker, so a stranger must not borrow its pairing.
    const paired = incoming.isPaired || undefined;
    const request = outgoing.request({ ...ask, via: via.length > 0 ? via : undefined, paired }, lane, {
      part: (payload) => incoming.part(payload),
      last: (payload) => incoming.last(countRelay(payload)),
      miss: (reason) => incoming.miss(reason),
    });
    incoming.onAcknowledge = () => outgoing.acknowledge(request);
    incoming.onAbandon = () => outgoing.cancel(request);
  }
}

function askerOf({ from, isPaired, ask }: IncomingRequest): Asker {
  return { peerId: from, paired: isPaired, demand: ask.demand === true };
}

function mayHave({ isPaired }: IncomingRequest, { audience }: Answer): boolean {
  return isPaired || audience === undefined;
}
