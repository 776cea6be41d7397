import { narrow } from '../../cache/containment.js';
import { type Fetched, hasNoLife } from '../../model/answer.js';
import { MINUTE_MS } from '../../util/clock.js';
import type { RouterContext } from '../context.js';
import { ProtocolError, type Traffic } from '../events.js';
import { type Lane, TIMING } from '../limits.js';
import type { Candidate, Directory } from '../routing/directory.js';
import type { Finder, Reach } from '../routing/reach.js';
import type { OutgoingRequest, ReplyListener } from '../session/outgoing.js';
import { AnswerReader, type Received } from '../wire/answer-reader.js';
import type { Ask, Miss } from '../wire/messages.js';
import type { ClockProbes } from './clock-probe.js';
import type { Freshness } from './freshness.js';

/** What the asking side of a node needs. */
export interface AskerContext extends RouterContext {
  readonly directory: Directory;
  readonly freshness: Freshness;
  readonly probes: ClockProbes;
  readonly reach: Reach;
  readonly finder: Finder | undefined;
}

export interface AttemptListener {
  /** The request has left this node's queue. */
  sent?(): void;
  progress?(bytes: number): void;
  answered(attempt: Attempt, fetched: Fetched, hasMore: boolean): void;
  missed(attempt: Attempt, reason: Miss): void;
}

/** One request to one candidate. Only a genuine, trusted and fresh answer to the query comes out of it. */
export class Attempt implements ReplyListener {
  readonly startedAt: number;
  /** Whether any of a reply has come. */
  hasReply = false;
  isSent = false;
  private readonly request: OutgoingRequest;
  private reader: AnswerReader | undefined;
  private askedAt = 0;
  private firstByteAt = 0;
  private sentAtOnWire = 0;
  private isCancelled = false;

  constructor(
    private readonly context: AskerContext,
    readonly candidate: Candidate,
    private readonly ask: Ask,
    private readonly lane: Lane,
    private readonly listener: AttemptListener,
  ) {
    this.startedAt = context.clock.now();
    const isProbing = context.probes.sendIfNeeded(candidate, lane);
    // A relay's copy would overtake the probe, and be judged by a clock that may be far from the origin's.
    const originOnly = ask.originOnly || isProbing || undefined;
    const via = candidate.via.length > 0 ? candidate.via : undefined;
    // Whether this node is paired is for the other end to judge.
    this.request = candidate.session.outgoing.request({ ...ask, via, originOnly, paired: true }, lane, this);
  }

  cancel(): void {
    this.isCancelled = true;
    this.candidate.session.outgoing.cancel(this.request);
  }

  sent(): void {
    this.askedAt = this.context.clock.now();
    this.sentAtOnWire = this.context.wireClock.now();
    this.isSent = true;
    this.report('query', 0);
    this.listener.sent?.();
  }

  part(payload: Uint8Array): void {
    const reader = this.read();
    try {
      reader.push(payload);
    } catch (error) {
      this.reject(error);
      return;
    }
    if (reader.head && !this.context.directory.trusts(reader.head.answer.provider)) {
      this.giveUp();
      return;
    }
    this.candidate.session.outgoing.acknowledge(this.request);
    this.listener.progress?.(payload.length);
  }

  last(payload: Uint8Array): void {
    let received: Received;
    let fetched: Fetched | undefined;
    try {
      received = this.read().finish(payload);
      fetched = this.accept(received);
    } catch (error) {
      this.reject(error);
      return;
    }
    if (!fetched) {
      this.giveUp();
      return;
    }
    this.report('answer', fetched.answer.sizeBytes);
    this.listener.answered(this, fetched, received.hasMore);
  }

  miss(reason: Miss): void {
    if (this.isCancelled) return;
    this.report('miss', 0);
    this.listener.missed(this, reason);
  }

  private read(): AnswerReader {
    if (this.reader) return this.reader;
    const { clock, wireClock, keys } = this.context;
    this.hasReply = true;
    this.firstByteAt = clock.now();
    if (this.ask.unless === undefined && this.candidate.via.length === 0) {
      this.candidate.session.measure(wireClock.now() - this.sentAtOnWire);
    }
    this.reader = new AnswerReader(keys, this.ask.maxBytes);
    return this.reader;
  }

  /** Undefined for an answer that is of no use but may be honest. */
  private accept(received: Received): Fetched | undefined {
    const { answer, freshForMs, relays } = received;
    const { session, via, origin } = this.candidate;
    if (!narrow(answer, this.ask.query)) throw new ProtocolError('an answer is for another query');
    if (this.ask.originOnly && answer.provider !== origin)
      throw new ProtocolError('an answer is from another origin');
    if (!this.context.directory.trusts(answer.provider)) return undefined;
    const now = this.context.clock.now();
    // The clock may have been set back since the request.
    const askedAt = Math.min(this.askedAt, now);
    // A relay passes replies on unread, so one of them may be a replay of the relay's own answer.
    const isFromOrigin = answer.provider === session.peer && via.length === 0;
    const freshUntil = this.context.freshness.until(received, isFromOrigin, askedAt, now);
    const isForOneUse = isFromOrigin && hasNoLife(answer);
    if (!(freshUntil > now) && !isForOneUse) {
      if (askedAt + freshForMs > now) this.context.freshness.doubt(answer.provider);
      if (askedAt + freshForMs < now + MINUTE_MS) return undefined;
      throw new ProtocolError(`an answer has expired, or the clocks here and at ${answer.provider} disagree`);
    }
    const maxLifeMs = this.context.directory.isStranger(answer.provider) ? TIMING.strangerLifeMs : Infinity;
    return {
      answer,
      freshUntil: isForOneUse ? now : Math.min(freshUntil, now + maxLifeMs),
      from: session.peer,
      hops: 1 + Math.min(relays, via.length),
      connectMs: Math.max(0, this.firstByteAt - this.startedAt),
      latencyMs: Math.max(0, now - this.startedAt),
    };
  }

  /** The link stays, because the neighbour may only have passed on another's lie. */
  private reject(error: unknown): void {
    if (!(error instanceof ProtocolError)) throw error;
    const { session } = this.candidate;
    this.context.counters.answersRejected++;
    if (!session.isSuspect) {
      this.context.events.emit('problem', new ProtocolError(`from peer ${session.peer}: ${error.message}`));
    }
    session.suspect();
    this.giveUp();
  }

  private giveUp(): void {
    this.candidate.session.outgoing.cancel(this.request);
    this.miss('failed');
  }

  private report(kind: Traffic['kind'], bytes: number): void {
    const { events, keys } = this.context;
    if (!events.has('traffic')) return;
    const { peer } = this.candidate.session;
    events.emit('traffic', {
      from: kind === 'query' ? keys.id : peer,
      to: kind === 'query' ? peer : keys.id,
      kind,
      query: this.ask.query.key,
      bytes,
      implicit: this.lane !== 'explicit',
    });
  }
}
