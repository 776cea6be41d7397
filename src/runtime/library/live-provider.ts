import type * as RDF from '@rdfjs/types';
import { termFromId } from 'n3';
import { DaypackError, LimitError } from '../../model/errors.js';
import { LIMITS, MiB } from '../../model/limits.js';
import type { Provided, Provider } from '../../model/provider.js';
import { Query } from '../../model/query.js';
import { namespaceOf, type Quad, type Term } from '../../model/terms.js';
import { ANY_TOPIC } from '../../model/topics.js';
import { Deadlines } from '../../peers/libp2p/deadlines.js';
import { SECOND_MS } from '../../util/clock.js';
import type { FunctionSource } from './data-source.js';
import { distinct, readQuads } from './read-quads.js';

/** Less than a peer waits, so that it is told of the failure. */
const ANSWER_TIMEOUT_MS = 15 * SECOND_MS;

type Answerer = FunctionSource['answer'];

/** Asks a program's function at each query. */
export class LiveProvider implements Provider {
  private readonly announced: ReadonlySet<string>;
  private readonly deadlines = new Deadlines();

  constructor(
    private readonly answerer: Answerer,
    private readonly options: {
      readonly name: string;
      readonly ttlMs: number;
      readonly topics: readonly Term[];
    },
  ) {
    const { topics } = options;
    const namespaces = topics.filter((topic) => namespaceOf(topic) === topic);
    // Peers send a query only if both its subject's namespace and its predicate are announced. With just one kind
    // given, they must be told to send everything, and it is sorted out here.
    const hasBothKinds = namespaces.length > 0 && namespaces.length < topics.length;
    this.announced = new Set(hasBothKinds && !topics.includes(ANY_TOPIC) ? topics : [ANY_TOPIC]);
  }

  topics(): ReadonlySet<string> {
    return this.announced;
  }

  async answer(query: Query, signal?: AbortSignal): Promise<Provided | undefined> {
    if (query.place !== null || !this.isAbout(query)) return undefined;
    signal?.throwIfAborted();
    const quads = await this.deadlines.run(ANSWER_TIMEOUT_MS, (deadline) => {
      const either = signal ? AbortSignal.any([signal, deadline]) : deadline;
      // A function may ignore its signal, so it is raced against it.
      return new Promise<Quad[] | undefined>((resolve, reject) => {
        const late = (): Error =>
          new DaypackError(`${this.options.name} gave no answer: ${deadline.reason.message}`);
        either.addEventListener('abort', () => reject(signal?.aborted ? signal.reason : late()));
        this.collect(query, either).then(resolve, reject);
      });
    });
    return quads && { quads, ttlMs: this.options.ttlMs };
  }

  close(): void {
    this.deadlines.abortAll();
  }

  private isAbout({ subject, predicate }: Query): boolean {
    const { topics } = this.options;
    if (topics.length === 0 || topics.includes(ANY_TOPIC) || (subject ?? predicate) === null) return true;
    return topics.some((topic) => subject?.startsWith(topic) || predicate?.startsWith(topic));
  }

  private async collect(query: Query, signal: AbortSignal): Promise<Quad[] | undefined> {
    const { subject, predicate, object } = query;
    const given = await this.answerer({ subject, predicate, object }, { signal });
    if (given === undefined || given === null) return undefined;
    const quads: Quad[] = [];
    let characters = 0;
    const take = (quad: Quad): boolean => {
      characters += quad[0].length + quad[1].length + quad[2].length;
      if (characters > LIMITS.answerBytes) {
        throw new LimitError(
          `${this.options.name} gave over ${LIMITS.answerBytes / MiB} MiB for one query; ask for less`,
        );
      }
      if (query.matches(quad)) quads.push(quad);
      return true;
    };
    await readQuads(given, take, signal);
    return distinct(quads);
  }
}

/** Answers from an RDF/JS Source or dataset as a file would: a subject or predicate that it lacks is not its business. */
export function answererOf(source: RDF.Source<RDF.BaseQuad> | RDF.DatasetCore<RDF.BaseQuad>): Answerer {
  const termOf = (term: Term | null) => (term === null ? null : termFromId(term));
  const match = ({ subject, predicate, object }: Parameters<Answerer>[0]) =>
    source.match(termOf(subject), termOf(predicate), termOf(object));
  const hasAny = async (subject: Term | null, predicate: Term | null): Promise<boolean> => {
    let isFound = false;
    await readQuads(match(new Query(subject, predicate, null)), () => {
      isFound = true;
      return false;
    });
    return isFound;
  };
  return async (query) =>
    (await hasAny(query.subject, query.subject === null ? query.predicate : null)) ? match(query) : undefined;
}
