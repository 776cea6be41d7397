import type { Answer } from '../../model/answer.js';
import { Query } from '../../model/query.js';
import { DP } from '../../model/terms.js';
import { encodeUtf8, toHex } from '../../util/bytes.js';
import { SECOND_MS } from '../../util/clock.js';
import type { RouterContext } from '../context.js';
import { ProtocolError } from '../events.js';
import { type Lane, TIMING } from '../limits.js';
import type { Candidate } from '../routing/directory.js';
import { AnswerReader } from '../wire/answer-reader.js';
import type { Freshness } from './freshness.js';

const NONCE_BYTES = 16;
const PROBE_PREFIX = `${DP}clock:`;
/** A slower probe makes the origin's answers expire too early, and a relay may have held it on purpose. */
const MAX_PROMPT_PROBE_MS = 2 * SECOND_MS;
const SLOW_MEASURE_LIFE_MS = 10 * SECOND_MS;

/** Every node answers a probe itself, with nothing but the time. Undefined for any other query. */
export function answerProbe(query: Query, { keys, clock }: RouterContext): Answer | undefined {
  if (!query.subject?.startsWith(PROBE_PREFIX)) return undefined;
  const now = clock.now();
  return { query, quads: [], provider: keys.id, issuedAt: now, expiresAt: now, sizeBytes: 1 };
}

/** Reads the clock of an origin behind relays, by a query that nobody has made before and so none can replay. */
export class ClockProbes {
  private readonly running = new Set<string>();
  private count = 0;

  constructor(
    private readonly context: RouterContext,
    private readonly freshness: Freshness,
  ) {}

  /**
   * Call it just before asking the candidate, in the same lane, so that its reply comes first. Returns whether the
   * origin's clock is still to be read.
   */
  sendIfNeeded(candidate: Candidate, lane: Lane): boolean {
    const origin = candidate.via.at(-1);
    const askedAt = this.context.clock.now();
    if (!origin || !this.freshness.needsProbe(origin, askedAt)) return false;
    if (!this.running.has(origin)) this.send(candidate, lane, origin, askedAt);
    return true;
  }

  private send({ session: { outgoing }, via }: Candidate, lane: Lane, origin: string, askedAt: number): void {
    const { clock, wireClock, keys } = this.context;
    // A signature is as hard to guess as a random number, and the same again when a simulation is replayed.
    const nonce = keys.sign(encodeUtf8(`daypack nonce ${askedAt} ${this.count++}`));
    const query = new Query(PROBE_PREFIX + toHex(nonce.subarray(0, NONCE_BYTES)), null, null);
    const end = (): void => {
      cancelTimer();
      outgoing.cancel(request);
      this.running.delete(origin);
    };
    const cancelTimer = wireClock.after(TIMING.timeoutMs, end);
    const sentAt = wireClock.now();
    this.running.add(origin);
    const request = outgoing.request({ query, via, originOnly: true }, lane, {
      part: end,
      miss: end,
      last: (payload) => {
        end();
        const answer = this.read(payload);
        if (askedAt > clock.now() || answer?.provider !== origin || answer.query.key !== query.key) return;
        const lifeMs = wireClock.now() - sentAt > MAX_PROMPT_PROBE_MS ? SLOW_MEASURE_LIFE_MS : undefined;
        this.freshness.measure(origin, askedAt - answer.issuedAt, clock.now(), lifeMs);
      },
    });
  }

  private read(payload: Uint8Array): Answer | undefined {
    try {
      return new AnswerReader(this.context.keys).finish(payload).answer;
    } catch (error) {
      if (error instanceof ProtocolError) return undefined;
      throw error;
    }
  }
}
