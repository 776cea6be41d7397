import { readRdf } from '../../formats/rdf/reader.js';
import { DaypackError, InputError, messageOf } from '../../model/errors.js';
import type { Provided, Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import type { Quad, Term } from '../../model/terms.js';
import { ANY_TOPIC } from '../../model/topics.js';
import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import { jsonQuads } from './json-quads.js';
import { getPages } from './pages.js';
import { decodeBody } from './response.js';
import type { HttpSourceConfig } from './source-config.js';
import { HttpUpstream, type StoredResponse } from './upstream.js';

const MIN_POLL_MS = 5 * SECOND_MS;

interface Parsed {
  readonly bodies: readonly Uint8Array[];
  readonly subject: Term | undefined;
  readonly quads: Promise<Quad[]>;
}

/** Answers from an HTTP service, so that one peer with an uplink can feed the rest. */
export class HttpProvider implements Provider {
  readonly remote = true;
  private readonly upstream: HttpUpstream;
  private readonly offered: ReadonlySet<string>;
  /** By the body of the first page. */
  private readonly parsed = new WeakMap<Uint8Array, Parsed>();
  private readonly events = new Emitter<{ change: undefined }>();
  private poll: { at: number; cancel: Cancel } | undefined;
  private readonly cancelSetBack: Cancel | undefined;
  private closed = false;

  constructor(
    private readonly config: HttpSourceConfig,
    private readonly clock: Clock,
  ) {
    this.upstream = new HttpUpstream(config, clock);
    this.cancelSetBack = clock.onSetBack?.((byMs) => {
      this.upstream.clockSetBack(byMs);
      if (this.poll) this.poll.at -= byMs;
    });
    // The predicates are not known before the service is asked.
    this.offered = new Set([ANY_TOPIC, config.namespace].filter(Boolean));
  }

  topics(): ReadonlySet<string> {
    return this.offered;
  }

  async answer(query: Query): Promise<Provided | undefined> {
    const target = this.config.template.fill(query);
    if (!target) return undefined;
    let freshUntil: number | undefined;
    try {
      const pages = await getPages(this.upstream, target.url);
      if (pages.length === 0) return undefined;
      const quads = (await this.quadsOf(pages, target.subject)).filter((quad) => query.matches(quad));
      freshUntil = Math.min(...pages.map((page) => page.freshUntil));
      // Having announced every topic, it must not hide another provider's answer behind an empty one.
      if (quads.length === 0) return undefined;
      return { quads, ttlMs: Math.max(0, freshUntil - this.clock.now()) };
    } catch (error) {
      if (this.closed) return undefined;
      // The URL may hold a key, so only its host is named.
      const problem = error instanceof InputError ? error.problem : messageOf(error);
      throw new DaypackError(`the source at ${this.config.template.host} failed: ${problem}`);
    } finally {
      this.pollAt(freshUntil ?? this.upstream.pausedUntil);
    }
  }

  onChange(listener: () => void): Cancel {
    return this.events.on('change', listener);
  }

  close(): void {
    this.closed = true;
    this.cancelSetBack?.();
    this.poll?.cancel();
    this.upstream.close();
  }

  /** Standing queries ask again when they hear of a change, so polling lasts only while one of them stands. */
  private pollAt(time: number): void {
    const now = this.clock.now();
    const at = Math.max(time, now + MIN_POLL_MS);
    if (this.closed || at >= (this.poll?.at ?? Infinity)) return;
    this.poll?.cancel();
    const cancel = this.clock.after(at - now, () => {
      this.poll = undefined;
      this.events.emit('change', undefined);
    });
    this.poll = { at, cancel };
  }

  private async quadsOf(pages: readonly StoredResponse[], subject: Term | undefined): Promise<Quad[]> {
    const bodies = pages.map(({ body }) => body);
    const [first] = bodies as [Uint8Array];
    let parsed = this.parsed.get(first);
    const isSame =
      parsed?.bodies.length === bodies.length && parsed.bodies.every((body, page) => body === bodies[page]);
    if (!parsed || !isSame || parsed.subject !== subject) {
      parsed = { bodies, subject, quads: this.parse(pages, subject) };
      this.parsed.set(first, parsed);
    }
    try {
      return await parsed.quads;
    } catch (error) {
      // An error page sent as a 200 must not be kept, nor confirmed later by a 304.
      for (const { url } of pages) this.upstream.forget(url);
      throw error;
    }
  }

  private async parse(pages: readonly StoredResponse[], subject: Term | undefined): Promise<Quad[]> {
    const { format, namespace, template, base } = this.config;
    const texts = pages.map(({ body, headers }) => decodeBody(body, headers));
    const type = pages[0]?.headers['content-type'] ?? '';
    let quads: Quad[];
    if (format ? format === 'rdf' : !/(?<!ld\+)json/i.test(type)) {
      // Never the URL: its path may hold a key, which every relative IRI would carry to peers.
      const baseIri = base ?? subject ?? `${template.origin}/`;
      const mediaType = type.split(';', 1)[0]?.trim().toLowerCase();
      const read = await Promise.all(
        texts.map((text) => readRdf(text, { file: template.host, baseIri, mediaType })),
      );
      quads = read.flatMap((rdf, page) =>
        page === 0 ? rdf.quads : rdf.quads.map((quad) => onPage(quad, page)),
      );
    } else if (subject) quads = jsonQuads(texts, subject, namespace);
    else throw new InputError('it sends plain JSON, so the source needs a "subject" for its triples');
    // Pages tend to repeat what they say of the whole list.
    return pages.length === 1
      ? quads
      : [...new Map(quads.map((quad) => [JSON.stringify(quad), quad])).values()];
  }
}

/** A blank node's label holds only within its own page. */
function onPage(quad: Quad, page: number): Quad {
  return quad.map((term) =>
    term?.startsWith('_:') ? `_:page${page}-${term.slice(2)}` : term,
  ) as unknown as Quad;
}
