import { readRdf } from '../../formats/rdf/reader.js';
import { decodeText } from '../../formats/text-file.js';
import { DaypackError, InputError, messageOf } from '../../model/errors.js';
import type { Provided, Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import type { Quad, Term } from '../../model/terms.js';
import { ANY_TOPIC } from '../../model/topics.js';
import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import { jsonQuads } from './json-quads.js';
import type { HttpSourceConfig } from './source-config.js';
import { HttpUpstream, type Reply } from './upstream.js';

const MIN_POLL_MS = 5 * SECOND_MS;

/** Answers from an HTTP service, so that one peer with an uplink can feed the rest. */
export class HttpProvider implements Provider {
  private readonly upstream: HttpUpstream;
  private readonly offered: ReadonlySet<string>;
  private readonly parsed = new WeakMap<Uint8Array, { subject: Term | undefined; quads: Promise<Quad[]> }>();
  private readonly events = new Emitter<{ change: undefined }>();
  private poll: { at: number; cancel: Cancel } | undefined;
  private closed = false;

  constructor(
    private readonly config: HttpSourceConfig,
    private readonly clock: Clock,
  ) {
    this.upstream = new HttpUpstream(config, clock);
    // The predicates are not known before the service is asked.
    this.offered = new Set([ANY_TOPIC, config.namespace].filter(Boolean));
  }

  topics(): ReadonlySet<string> {
    return this.offered;
  }

  async answer(query: Query): Promise<Provided | undefined> {
    const target = this.config.template.fill(query);
    if (!target) return undefined;
    let reply: Reply | undefined;
    try {
      reply = await this.upstream.get(target.url);
      if (!reply) return undefined;
      const quads = (await this.quadsOf(reply, target.url, target.subject)).filter((quad) =>
        query.matches(quad),
      );
      // Having announced every topic, it must not hide another provider's answer behind an empty one.
      if (quads.length === 0) return undefined;
      return { quads, ttlMs: Math.max(0, reply.freshUntil - this.clock.now()) };
    } catch (error) {
      if (this.closed) return undefined;
      // The URL may hold a key, so only its host is named.
      const problem = error instanceof InputError ? error.problem : messageOf(error);
      throw new DaypackError(`the source at ${this.config.template.host} failed: ${problem}`);
    } finally {
      this.pollAt(reply?.freshUntil ?? this.upstream.pausedUntil);
    }
  }

  onChange(listener: () => void): Cancel {
    return this.events.on('change', listener);
  }

  close(): void {
    this.closed = true;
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

  private quadsOf(reply: Reply, url: string, subject: Term | undefined): Promise<Quad[]> {
    const known = this.parsed.get(reply.body);
    if (known && known.subject === subject) return known.quads;
    const quads = this.parse(reply, url, subject);
    this.parsed.set(reply.body, { subject, quads });
    return quads;
  }

  private async parse({ body, type }: Reply, url: string, subject: Term | undefined): Promise<Quad[]> {
    const { format, namespace, template } = this.config;
    const text = decodeText(body);
    if (format ? format === 'rdf' : !/(?<!ld\+)json/i.test(type)) {
      return (await readRdf(text, { file: template.host, baseIri: url.split('?')[0] })).quads;
    }
    if (!subject)
      throw new InputError('it sends plain JSON, so the source needs a "subject" for its triples');
    return jsonQuads(JSON.parse(text), subject, namespace);
  }
}
