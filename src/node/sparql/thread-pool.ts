import { stoppedError } from '../../model/errors.js';
import type { Dataset, SparqlEngine } from '../../rdfjs/sparql/engine.js';
import type { QueryPlan } from '../../rdfjs/sparql/planning/plan.js';
import { MINUTE_MS } from '../../util/clock.js';
import { EngineThread } from './engine-thread.js';

/** More than one, so that a long query does not hold up short ones. */
const MAX_THREADS = 4;
/** WebAssembly never gives memory back, so a thread that has had no work for this long is ended. */
const IDLE_MS = 5 * MINUTE_MS;

/** The SPARQL engine of Node: oxigraph in worker threads, each started when it is first needed. */
export class ThreadPoolEngine implements SparqlEngine {
  private readonly busy = new Set<EngineThread>();
  private readonly idle = new Map<EngineThread, NodeJS.Timeout>();
  private readonly waiting = new Set<() => void>();
  private isStopped = false;

  plan(text: string, signal: AbortSignal): Promise<QueryPlan> {
    return this.withThread(undefined, signal, (thread) => thread.plan(text, signal));
  }

  evaluate(text: string, dataset: Dataset, mediaType: string, signal: AbortSignal): Promise<string> {
    return this.withThread(dataset, signal, (thread) => thread.evaluate(text, dataset, mediaType, signal));
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    for (const timer of this.idle.values()) clearTimeout(timer);
    await Promise.all([...this.busy, ...this.idle.keys()].map((thread) => thread.end()));
  }

  private async withThread<T>(
    dataset: Dataset | undefined,
    signal: AbortSignal,
    work: (thread: EngineThread) => Promise<T>,
  ): Promise<T> {
    while (this.busy.size >= MAX_THREADS && !signal.aborted) await this.nextRelease(signal);
    signal.throwIfAborted();
    if (this.isStopped) throw stoppedError();
    const free = [...this.idle.keys()];
    const thread =
      free.find(({ loaded }) => dataset && loaded.has(dataset)) ?? free.at(-1) ?? new EngineThread();
    clearTimeout(this.idle.get(thread));
    this.idle.delete(thread);
    this.busy.add(thread);
    try {
      return await work(thread);
    } finally {
      this.release(thread);
    }
  }

  private release(thread: EngineThread): void {
    this.busy.delete(thread);
    const retire = (): void => {
      this.idle.delete(thread);
      void thread.end();
    };
    if (!thread.hasEnded) this.idle.set(thread, setTimeout(retire, IDLE_MS).unref());
    for (const wake of this.waiting) wake();
  }

  private nextRelease(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.waiting.delete(wake);
        signal.removeEventListener('abort', wake);
        resolve();
      };
      this.waiting.add(wake);
      signal.addEventListener('abort', wake);
    });
  }
}
