import { Worker } from 'node:worker_threads';
import { formatBytes } from '../../formats/units.js';
import { DaypackError, InputError, LimitError, stoppedError } from '../../model/errors.js';
import type { Dataset } from '../../rdfjs/sparql/engine.js';
import { SPARQL_LIMITS } from '../../rdfjs/sparql/limits.js';
import type { QueryPlan } from '../../rdfjs/sparql/planning/plan.js';
import { packagePath } from '../paths.js';
import type { EngineReply, EngineRequest } from './messages.js';

const MEMORY_CHECK_MS = 100;
const MAX_LOADED_DATASETS = 16;

/** One worker thread with the engine in it. It does one thing at a time, and the only way to stop that is to end it. */
export class EngineThread {
  hasEnded = false;
  /** The datasets that it has loaded, least recently used first. */
  readonly loaded = new Map<Dataset, number>();
  // The parent's flags, such as --input-type, may not suit a worker.
  private readonly worker = new Worker(packagePath('dist/node/sparql/worker.js'), { execArgv: [] });
  private pending: { resolve(reply: EngineReply): void; reject(error: unknown): void } | undefined;
  private lastId = 0;

  constructor() {
    this.worker.on('message', (reply: EngineReply) => this.pending?.resolve(reply));
    this.worker.on('error', (error) => {
      const isExhausted =
        /^(RangeError|RuntimeError)$/.test(error.name) || /memory|string longer/i.test(error.message);
      void this.end(
        isExhausted
          ? new LimitError('the SPARQL query is too large or too deeply nested for the engine; narrow it')
          : new DaypackError(`the SPARQL engine failed: ${error.message}`),
      );
    });
    // A query's own timer keeps the process alive while it runs.
    this.worker.unref();
  }

  plan(text: string, signal: AbortSignal): Promise<QueryPlan> {
    return this.call({ kind: 'plan', text }, signal) as Promise<QueryPlan>;
  }

  async evaluate(text: string, dataset: Dataset, mediaType: string, signal: AbortSignal): Promise<string> {
    const known = this.loaded.get(dataset);
    const nQuads = known === undefined ? await dataset.serialise(signal) : undefined;
    signal.throwIfAborted();
    const datasetId = known ?? ++this.lastId;
    this.loaded.delete(dataset);
    const drop = this.makeRoom(dataset.size);
    this.loaded.set(dataset, datasetId);
    return this.call(
      { kind: 'evaluate', text, mediaType, datasetId, nQuads, drop },
      signal,
    ) as Promise<string>;
  }

  /** What it is working on fails with `reason`. */
  async end(reason: unknown = stoppedError()): Promise<void> {
    this.hasEnded = true;
    this.pending?.reject(reason);
    await this.worker.terminate();
  }

  private makeRoom(triples: number): number[] {
    const dropped: number[] = [];
    let total = [...this.loaded.keys()].reduce((sum, { size }) => sum + size, triples);
    for (const [dataset, id] of this.loaded) {
      if (this.loaded.size < MAX_LOADED_DATASETS && total <= SPARQL_LIMITS.gatheredTriples) break;
      this.loaded.delete(dataset);
      total -= dataset.size;
      dropped.push(id);
    }
    return dropped;
  }

  private async call(request: EngineRequest, signal: AbortSignal): Promise<QueryPlan | string> {
    signal.throwIfAborted();
    if (this.hasEnded) throw stoppedError();
    const abort = (): void => void this.end(signal.reason);
    signal.addEventListener('abort', abort);
    const watchdog = this.watchMemory();
    try {
      const reply = await new Promise<EngineReply>((resolve, reject) => {
        this.pending = { resolve, reject };
        this.worker.postMessage(request);
      });
      if ('result' in reply) return reply.result;
      throw new (reply.isLimit ? LimitError : InputError)(reply.problem, { line: reply.line });
    } finally {
      this.pending = undefined;
      clearInterval(watchdog);
      signal.removeEventListener('abort', abort);
    }
  }

  /** A worker's own limits do not cover WebAssembly's memory, so the growth of the whole process stands in for it. */
  private watchMemory(): NodeJS.Timeout {
    let lowestBytes = Infinity;
    return setInterval(() => {
      const bytes = process.memoryUsage.rss();
      lowestBytes = Math.min(lowestBytes, bytes);
      if (bytes - lowestBytes <= SPARQL_LIMITS.engineBytes) return;
      const limit = formatBytes(SPARQL_LIMITS.engineBytes);
      void this.end(
        new LimitError(
          `the SPARQL query was stopped at the limit of ${limit} of memory; narrow it, or add a LIMIT`,
        ),
      );
    }, MEMORY_CHECK_MS);
  }
}
