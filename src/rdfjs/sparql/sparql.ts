import type { Agent } from '../../agent/agent.js';
import type { Lookup } from '../../agent/query/lookup.js';
import { withKnownPrefixes } from '../../formats/sparql-prefixes.js';
import { InputError, LimitError } from '../../model/errors.js';
import type { Query } from '../../model/query.js';
import type { Quad } from '../../model/terms.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { SECOND_MS } from '../../util/clock.js';
import { datasetOf } from './dataset.js';
import type { Dataset, SparqlEngine } from './engine.js';
import { Gatherer } from './gathering/gatherer.js';
import { type LookUp, Lookups } from './gathering/lookups.js';
import { SPARQL_LIMITS } from './limits.js';
import type { QueryPlan } from './planning/plan.js';
import {
  givesGraph,
  graphAsJsonResults,
  JSON_RESULTS,
  N_TRIPLES,
  type SparqlResult,
  type SparqlStatus,
} from './results.js';

const MAX_PLANS = 256;
/** The latest queries keep their triples and results, up to this many of them and the limits of one query in all. */
const MAX_REMEMBERED = 16;

export interface SparqlOptions {
  readonly signal?: AbortSignal;
  /** 30 seconds by default, and at most 10 minutes. */
  readonly timeoutMs?: number;
}

export interface SparqlResponse extends SparqlStatus {
  readonly mediaType: string;
  readonly body: string;
}

/** What a query's last run asked for and got. */
interface LastRun {
  readonly queries: readonly Query[];
  readonly answers: readonly (readonly Quad[])[];
  readonly triples: number;
  readonly dataset: Dataset;
  result?: Pick<SparqlResponse, 'mediaType' | 'body'>;
}

/** Runs SPARQL queries over what an agent can get: it gathers the triples, and an engine evaluates. */
export class Sparql {
  private readonly plans = new BoundedMap<string, QueryPlan>(MAX_PLANS);
  private readonly lastRuns = new BoundedMap<string, LastRun>(MAX_REMEMBERED);
  private running = 0;

  constructor(
    private readonly agent: Pick<Agent, 'lookup' | 'prefixes'>,
    private readonly engine: SparqlEngine,
  ) {}

  async query(text: string, options?: SparqlOptions): Promise<SparqlResult> {
    const { body, stale, complete, missing } = await this.respond(text, () => JSON_RESULTS, options);
    return Object.assign(JSON.parse(body), { stale, complete, missing });
  }

  /** The result as text, in the format that `chooseType` picks once the query's form is known. */
  respond(
    text: string,
    chooseType: (form: QueryPlan['form']) => string,
    options?: SparqlOptions,
  ): Promise<SparqlResponse> {
    return this.bounded(text, options, async (source, plan, signal) => {
      const mediaType = chooseType(plan.form);
      const { run, used } = await this.currentRun(source, plan, signal);
      let { result } = run;
      if (result?.mediaType !== mediaType) {
        const isConverted = givesGraph(plan.form) && mediaType === JSON_RESULTS;
        const body = await this.engine.evaluate(
          source,
          run.dataset,
          isConverted ? N_TRIPLES : mediaType,
          signal,
        );
        result = { mediaType, body: isConverted ? graphAsJsonResults(body) : body };
        if (plan.isRepeatable) run.result = result;
      }
      this.remember(source, run);
      return { ...result, ...statusOf(used) };
    });
  }

  /** Gathers a query's triples through `lookUp` and evaluates nothing. Returns the lookups that it rests on. */
  gather(text: string, lookUp: LookUp, options?: SparqlOptions): Promise<Lookup[]> {
    return this.bounded(text, options, async (_source, plan, signal) => {
      const lookups = new Lookups(lookUp, signal);
      await new Gatherer(lookups).gather(plan);
      return Array.from(lookups.used.values(), ({ lookup }) => lookup);
    });
  }

  stop(): Promise<void> {
    return this.engine.stop();
  }

  /** The last run's triples if each of its patterns still has the same answer, and otherwise new ones. */
  private async currentRun(
    source: string,
    plan: QueryPlan,
    signal: AbortSignal,
  ): Promise<{ run: LastRun; used: readonly Lookup[] }> {
    const lookups = new Lookups((query, options) => this.agent.lookup(query, options), signal);
    const last = this.lastRuns.get(source);
    const again = last && (await lookups.ask(last.queries, SPARQL_LIMITS.gatheredBytes));
    if (last && again?.every(({ quads }, index) => areSameQuads(quads, last.answers[index] ?? []))) {
      return { run: last, used: again };
    }
    const dataset = datasetOf([...(await new Gatherer(lookups).gather(plan))]);
    const queries = Array.from(lookups.used.values(), ({ query }) => query);
    const used = Array.from(lookups.used.values(), ({ lookup }) => lookup);
    return {
      run: { queries, answers: used.map(({ quads }) => quads), triples: lookups.triples, dataset },
      used,
    };
  }

  private remember(source: string, run: LastRun): void {
    this.lastRuns.set(source, run);
    let triples = 0;
    let characters = 0;
    for (const [key, each] of [...this.lastRuns].reverse()) {
      triples += each.triples;
      characters += each.result?.body.length ?? 0;
      if (triples > SPARQL_LIMITS.gatheredTriples || characters > SPARQL_LIMITS.resultCharacters)
        this.lastRuns.delete(key);
    }
  }

  /** Checks and plans the query, and runs `work` within the limits of time and of queries at once. */
  private async bounded<T>(
    text: string,
    { signal, timeoutMs = SPARQL_LIMITS.defaultTimeoutMs }: SparqlOptions = {},
    work: (source: string, plan: QueryPlan, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    check(text, timeoutMs);
    signal?.throwIfAborted();
    if (this.running >= SPARQL_LIMITS.concurrentQueries) {
      throw new LimitError(
        `the limit of ${SPARQL_LIMITS.concurrentQueries} SPARQL queries at once is reached; try again`,
      );
    }
    const stopping = new AbortController();
    const forward = (): void => stopping.abort(signal?.reason);
    const timer = setTimeout(() => {
      const limit = `its limit of ${timeoutMs / SECOND_MS} s`;
      stopping.abort(
        new LimitError(`the SPARQL query was stopped at ${limit}; narrow it, or give a longer timeout`),
      );
    }, timeoutMs);
    signal?.addEventListener('abort', forward);
    this.running++;
    try {
      const source = withKnownPrefixes(text, this.agent.prefixes);
      const plan = this.plans.get(source) ?? (await this.engine.plan(source, stopping.signal));
      this.plans.set(source, plan);
      return await work(source, plan, stopping.signal);
    } catch (error) {
      // Lookups that are still under way end with it.
      stopping.abort(error);
      throw stopping.signal.reason;
    } finally {
      this.running--;
      clearTimeout(timer);
      signal?.removeEventListener('abort', forward);
    }
  }
}

function check(text: string, timeoutMs: number): void {
  const { queryCharacters, maxTimeoutMs } = SPARQL_LIMITS;
  if (typeof text !== 'string') throw new InputError(`a SPARQL query must be text, not ${typeof text}`);
  if (text.length > queryCharacters)
    throw new LimitError(`the SPARQL query is over the limit of ${queryCharacters} characters`);
  if (!(timeoutMs > 0 && timeoutMs <= maxTimeoutMs)) {
    throw new InputError(
      `a SPARQL query's timeout must be above 0 and at most ${maxTimeoutMs / SECOND_MS} s`,
    );
  }
}

function statusOf(used: readonly Lookup[]): SparqlStatus {
  return {
    stale: used.some(({ stale }) => stale),
    complete: used.every(({ complete }) => complete),
    missing: [...new Set(used.flatMap(({ missing }) => missing))],
  };
}

function areSameQuads(ours: readonly Quad[], theirs: readonly Quad[]): boolean {
  const isSame = (quad: Quad, other: Quad | undefined): boolean =>
    quad === other ||
    (quad.length === other?.length && quad.every((term, position) => term === other[position]));
  return (
    ours === theirs ||
    (ours.length === theirs.length && ours.every((quad, index) => isSame(quad, theirs[index])))
  );
}
