import type { Extent } from '../../model/extent.js';
import type { Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import { type Prefixes, parseTerm, type Quad } from '../../model/terms.js';
import { ANY_TOPIC } from '../../model/topics.js';
import { RdfProvider } from '../../provider/rdf-provider.js';
import type { Cancel } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import type { DataSource, FunctionSource, Quads } from './data-source.js';
import { answererOf, LiveProvider } from './live-provider.js';
import { distinct, isIterable, quadOf, readQuads } from './read-quads.js';

/** Provides what a program has handed over: quads, a Source or a function. */
export class CodeProvider implements Provider {
  readonly audience: 'paired' | undefined;
  private readonly events = new Emitter<{ change: undefined }>();

  static async open(source: DataSource, defaultTtlMs: number): Promise<CodeProvider> {
    const { ttlMs = defaultTtlMs } = source;
    const live = (answer: ConstructorParameters<typeof LiveProvider>[0], kind: string): CodeProvider => {
      const name = source.name ?? kind;
      const topics = (source.topics ?? []).map((topic) =>
        topic === ANY_TOPIC ? topic : (parseTerm(topic, source.prefixes) ?? ANY_TOPIC),
      );
      return new CodeProvider(name, source, new LiveProvider(answer, { name, ttlMs, topics }));
    };
    if (isFunctionSource(source))
      return live((query, options) => source.answer(query, options), 'a function');
    if ('match' in source.quads) return live(answererOf(source.quads), 'an RDF/JS Source');

    const given: Quads = source.quads;
    const name = source.name ?? 'quads in memory';
    const index = (quads: readonly Quad[]): Provider => new RdfProvider(distinct(quads), { ttlMs });
    // A generator or a stream can be read only once.
    if (isIterable(given) && !('next' in given)) {
      const reread = (): Provider => index(Array.from(given, quadOf));
      return new CodeProvider(name, source, reread(), reread);
    }
    const quads: Quad[] = [];
    await readQuads(given, (quad) => quads.push(quad) > 0);
    return new CodeProvider(name, source, index(quads));
  }

  private constructor(
    readonly name: string,
    private readonly source: DataSource,
    private current: Provider,
    private readonly reread?: () => Provider,
  ) {
    this.audience = source.audience === 'paired' ? 'paired' : undefined;
  }

  topics(): ReadonlySet<string> {
    return this.current.topics();
  }

  extent(): Extent | undefined {
    return this.current.extent?.();
  }

  answer(query: Query, signal?: AbortSignal): ReturnType<Provider['answer']> {
    return this.current.answer(query, signal);
  }

  prefixes(): Prefixes {
    return this.source.prefixes ?? {};
  }

  onChange(listener: () => void): Cancel {
    return this.events.on('change', listener);
  }

  changed(): void {
    if (this.reread) this.current = this.reread();
    this.events.emit('change', undefined);
  }

  close(): void {
    void this.current.close?.();
  }
}

function isFunctionSource(source: DataSource): source is FunctionSource {
  return 'answer' in source && source.answer !== undefined;
}
