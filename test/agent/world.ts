import { Agent } from '../../src/agent/agent.js';
import { narrow } from '../../src/cache/containment.js';
import { LimitError } from '../../src/model/errors.js';
import { checkProfile } from '../../src/profile/read.js';
import { Emitter } from '../../src/util/emitter.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';

export const MONDAY = Date.parse('2026-01-05T00:00:00Z');
export const ex = (name) => `http://example.org/${name}`;
export const about = (name) => ({ subject: ex(name) });

/** One origin, 50 ms away, that answers every query with two triples and keeps a log. */
export class OneProvider {
  id = 'me';
  up = true;
  ttlMs = Infinity;
  sizeOf = (_query) => 100;
  log = [];
  subscriptions = new Map();
  responder;
  events = new Emitter();

  constructor(public clock) {}

  answer(query, value = '"1"') {
    const subject = query.subject ?? ex('any');
    const quads = [ex('a'), ex('b')]
      .map((predicate) => [subject, predicate, value])
      .filter((q) => query.matches(q));
    const issuedAt = this.clock.now();
    const expiresAt = issuedAt + this.ttlMs;
    const answer = { query, quads, provider: 'origin', issuedAt, expiresAt, sizeBytes: this.sizeOf(query) };
    return { answer, freshUntil: expiresAt, from: 'origin', hops: 1, connectMs: 50, latencyMs: 50 };
  }

  origins = (_query, { held = [] } = {}) =>
    this.up && !held.some(({ provider }) => provider === 'origin') ? ['origin'] : [];
  isOwnDevice = () => false;
  trusts = () => true;

  async fetchAll(query, { held, ...options } = {}) {
    if (this.origins(query, { held }).length === 0) return { parts: [], missing: [], absent: [] };
    if (this.sizeOf(query) > (options.maxBytes ?? Infinity)) throw new LimitError('too large');
    this.log.push({ name: query.subject?.slice(ex('').length), at: this.clock.now(), ...options });
    await new Promise((resolve, reject) => {
      this.clock.after(50, resolve);
      options.signal?.addEventListener('abort', () => reject(options.signal.reason));
    });
    return { parts: [this.answer(query)], missing: [], absent: [] };
  }

  canReach = () => this.up;
  onReach = (listener) => this.events.on('reach', listener);

  setUp(up) {
    this.up = up;
    this.events.emit('reach');
  }

  subscribe(query, listener) {
    this.subscriptions.set(query.key, { query, listener });
    return () => this.subscriptions.delete(query.key);
  }

  serve(responder) {
    this.responder = responder;
    return () => {};
  }

  get prefetched() {
    return this.log.filter(({ implicit }) => implicit).map(({ name }) => name);
  }

  shared(query) {
    const [held] = this.responder.copies(query, { peerId: 'peer', paired: false, demand: false });
    return held && narrow(held.answer, query);
  }
}

export async function profileOf(turtle) {
  const head = '@prefix dp: <urn:daypack:> . @prefix ex: <http://example.org/> . @prefix : <urn:me:> .\n';
  const { profile, problems } = await checkProfile(
    `${head}:me a dp:Profile ; dp:zone "UTC" .\n${turtle}`,
    'p.ttl',
  );
  if (!profile) throw new Error(JSON.stringify(problems));
  return profile;
}

export async function world(options = {}) {
  const clock = new SimulatedClock(MONDAY);
  const network = new OneProvider(clock);
  const agent = new Agent({ clock, network, cacheBytes: 1000, ...options });
  agent.on('problem', (error) => {
    throw error;
  });
  await agent.start();
  const ask = async (input, queryOptions) => {
    const result = agent.query(typeof input === 'string' ? about(input) : input, queryOptions);
    result.catch(() => {});
    await clock.advance(100);
    return result;
  };
  const until = (hours) => clock.runUntil(MONDAY + hours * 3_600_000);
  return { clock, network, agent, ask, until };
}
