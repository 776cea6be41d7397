import type { Lookup, LookupOptions } from '../../../agent/query/lookup.js';
import { formatBytes } from '../../../formats/units.js';
import { LimitError } from '../../../model/errors.js';
import type { Query } from '../../../model/query.js';
import { SPARQL_LIMITS } from '../limits.js';

/** Each listens to the query's signal, and Node warns of a leak past ten listeners. */
const CONCURRENT_LOOKUPS = 8;
/** Cached answers never wait for the event loop, so gathering steps aside this often to let the node serve others. */
const WORK_SLICE_MS = 20;

export type LookUp = (query: Query, options: LookupOptions) => Promise<Lookup>;

export function tooMuchData(): LimitError {
  const { gatheredTriples, gatheredBytes } = SPARQL_LIMITS;
  return new LimitError(
    `the SPARQL query needs more than the limit of ${gatheredTriples} triples or ${formatBytes(gatheredBytes)}; ` +
      'name a subject, predicate or object in its widest pattern',
  );
}

/** The patterns that one run of a query asks the agent for. Each is asked once. */
export class Lookups {
  /** Those that the result rests on, by key. Probes that came to nothing are not among them. */
  readonly used = new Map<string, { readonly query: Query; readonly lookup: Lookup }>();
  triples = 0;
  private bytes = 0;
  private readonly answers = new Map<string, Lookup>();
  private readonly refusedAtBytes = new Map<string, number>();
  private readonly cached = new Map<string, boolean>();
  private sliceEnd = performance.now() + WORK_SLICE_MS;

  constructor(
    private readonly lookUp: LookUp,
    private readonly signal: AbortSignal,
  ) {}

  /** How many have been asked. */
  get count(): number {
    return this.answers.size;
  }

  /** Whether the cache has an answer to each, however old. It sends nothing. */
  async areCached(queries: readonly Query[]): Promise<boolean> {
    for (const query of queries) {
      if (!this.cached.has(query.key)) {
        await this.pause();
        const { known, entries } = await this.lookUp(query, { signal: this.signal, cacheOnly: true });
        this.cached.set(query.key, known && entries.length > 0);
      }
      if (!this.cached.get(query.key)) return false;
    }
    return true;
  }

  /** The answers, in order; undefined as soon as they are known to come to more than `maxBytes`. */
  async ask(queries: readonly Query[], maxBytes: number): Promise<Lookup[] | undefined> {
    const found: Lookup[] = [];
    const waiting = queries.entries();
    let leftBytes = maxBytes;
    const work = async (): Promise<void> => {
      for (const [index, query] of waiting) {
        if (this.isDue()) await this.pause();
        const lookup = await this.answer(query, maxBytes);
        leftBytes -= lookup ? bytesOf(lookup) : Infinity;
        if (!lookup || leftBytes < 0) return;
        found[index] = lookup;
      }
    };
    await Promise.all(Array.from({ length: Math.min(CONCURRENT_LOOKUPS, queries.length) }, work));
    return leftBytes < 0 ? undefined : found;
  }

  use(query: Query, lookup: Lookup): void {
    if (this.used.has(query.key)) return;
    this.used.set(query.key, { query, lookup });
    this.triples += lookup.quads.length;
    this.bytes += bytesOf(lookup);
    if (this.triples > SPARQL_LIMITS.gatheredTriples || this.bytes > SPARQL_LIMITS.gatheredBytes)
      throw tooMuchData();
  }

  /** Throws if the query has been stopped. */
  async pause(): Promise<void> {
    if (performance.now() > this.sliceEnd) {
      await new Promise((resolve) => setTimeout(resolve));
      this.sliceEnd = performance.now() + WORK_SLICE_MS;
    }
    this.signal.throwIfAborted();
  }

  private isDue(): boolean {
    return this.signal.aborted || performance.now() > this.sliceEnd;
  }

  private async answer(query: Query, maxBytes: number): Promise<Lookup | undefined> {
    const known = this.answers.get(query.key);
    if (known || (this.refusedAtBytes.get(query.key) ?? 0) >= maxBytes) return known;
    const lookup = await this.lookUp(query, { signal: this.signal, maxBytes });
    if (lookup.tooLarge) this.refusedAtBytes.set(query.key, maxBytes);
    else this.answers.set(query.key, lookup);
    return this.answers.get(query.key);
  }
}

/** In characters, which is near enough. The lookup's own size may be that of a wider answer which contains it. */
function bytesOf({ quads }: Lookup): number {
  let bytes = 0;
  for (const [subject, predicate, object] of quads)
    bytes += subject.length + predicate.length + object.length;
  return bytes;
}
