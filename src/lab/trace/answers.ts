import { isHintsQuery } from '../../agent/hoard/hints/hint-list.js';
import { KiB } from '../../model/limits.js';
import type { Provided, Provider } from '../../model/provider.js';
import { CATEGORY, normalName, type Query } from '../../model/query.js';
import { DP, literal, type Quad, SCHEMA, WGS84 } from '../../model/terms.js';
import { ANY_TOPIC } from '../../model/topics.js';
import { type Random, randomFor } from '../simulator/random.js';
import type { ProviderConfig } from '../simulator/workload.js';
import { type TraceItem, type TraceUser, VENUE } from './trace.js';

/** Each venue is held by one of four providers, with these parts of a round trip. */
export const PROVIDER_LATENCIES_MS = [30, 60, 90, 150];
export const BYTES_PER_SECOND = 128 * KiB;
export const MEAN_ANSWER_BYTES = KiB;
/** The deviation of a size's logarithm: nine answers in ten lie between a fifth and 2.7 times the mean. */
const SIZE_SPREAD = 0.8;
const TOPICS = new Set([ANY_TOPIC]);

export interface AnswerModel {
  readonly seed: string;
  readonly ttlMs: number;
  /** The size of every answer. Without it, the trace's own sizes, or else unequal ones drawn from the seed. */
  readonly answerBytes: number | undefined;
}

interface Modelled extends Provided {
  readonly sizeBytes: number;
  readonly holder: number;
}

/** The answers to a trace's queries. A query's size and provider follow from the seed and the query alone. */
export class TraceAnswers implements Provider {
  private readonly answers = new Map<string, Modelled>();

  constructor(users: readonly TraceUser[], { seed, ttlMs, answerBytes }: AnswerModel) {
    for (const { rows } of users) {
      for (const { item } of rows) {
        const { key } = item.query;
        if (this.answers.has(key)) continue;
        const random = randomFor(seed, 'answer', key);
        const holder = Math.floor(random() * PROVIDER_LATENCIES_MS.length);
        const sizeBytes = answerBytes ?? item.sizeBytes ?? drawSize(random);
        this.answers.set(key, { quads: quadsOf(item), ttlMs, sizeBytes, holder });
      }
    }
  }

  topics(): ReadonlySet<string> {
    return TOPICS;
  }

  answer({ key }: Query): Modelled | undefined {
    return this.answers.get(key);
  }

  configs(): ProviderConfig[] {
    return PROVIDER_LATENCIES_MS.map((latencyMs, index) => ({
      name: `provider-${index + 1}`,
      link: { latencyMs, bytesPerSecond: BYTES_PER_SECOND },
      outages: [],
      // Each has an object of its own, or the modelled world would take them for mirrors of one origin.
      provider: { topics: () => this.topics(), answer: (query) => this.answer(query) },
      holds: (query) => (this.answer(query)?.holder ?? (isForEveryProvider(query) && index)) === index,
    }));
  }
}

/** Not about one venue: the query that names nothing, or one for what a provider says of itself, such as its hints. */
function isForEveryProvider(query: Query): boolean {
  const { subject, predicate, object, place } = query;
  return (subject === null && predicate === null && object === null && place === null) || isHintsQuery(query);
}

/** Log-normal: mean · exp(σ·z − σ² / 2), with z standard normal by the method of Box and Muller (1958). */
function drawSize(random: Random): number {
  const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return Math.ceil(MEAN_ANSWER_BYTES * Math.exp(SIZE_SPREAD * (normal - SIZE_SPREAD / 2)));
}

function quadsOf({ query: { subject, predicate, object }, activity, location }: TraceItem): Quad[] {
  // A history does not say what the answers were; one matching triple stands in for each.
  const unknown = `${DP}unknown`;
  if (!subject?.startsWith(VENUE) || predicate !== null || object !== null) {
    return [[subject ?? unknown, predicate ?? unknown, object ?? unknown]];
  }
  const quads: Quad[] = [[subject, `${SCHEMA}name`, literal(subject.slice(VENUE.length))]];
  if (activity !== undefined) quads.push([subject, CATEGORY, literal(normalName(activity))]);
  if (location)
    quads.push(
      [subject, `${WGS84}lat`, literal(location.lat)],
      [subject, `${WGS84}long`, literal(location.lon)],
    );
  return quads;
}
