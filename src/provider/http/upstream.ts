import CachePolicy from 'http-cache-semantics';
import { formatBytes } from '../../formats/units.js';
import { DaypackError, LimitError, messageOf } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { concatBytes } from '../../util/bytes.js';
import { type Clock, DAY_MS, SECOND_MS } from '../../util/clock.js';
import type { HttpSourceConfig } from './source-config.js';

export const MAX_REPLY_BYTES = 16 * MiB;
export const MAX_REQUESTS_IN_FLIGHT = 8;
const KEPT_REPLIES = 1024;
const KEPT_BYTES = 32 * MiB;
const TIMEOUT_MS = 20 * SECOND_MS;
const PAUSE_AFTER_FAILURE_MS = 5 * SECOND_MS;
const ACCEPT =
  'text/turtle, application/ld+json, application/n-triples, application/rdf+xml, application/json;q=0.9';

export interface Reply {
  /** The same object for as long as the server says that it has not changed. */
  readonly body: Uint8Array;
  readonly type: string;
  readonly freshUntil: number;
}

interface Kept extends Reply {
  readonly policy: CachePolicy;
}

/** A polite client of one HTTP service: it keeps replies while they are fresh, revalidates, and backs off. */
export class HttpUpstream {
  /** No request is sent before this time. */
  pausedUntil = 0;
  private readonly kept = new BoundedMap<string, Kept>(KEPT_REPLIES);
  private readonly inFlight = new Map<string, Promise<Reply | undefined>>();
  private readonly closing = new Set<AbortController>();

  constructor(
    private readonly config: HttpSourceConfig,
    private readonly clock: Clock,
  ) {}

  /** Undefined if there is nothing at the URL, or the service may not be asked just now. */
  async get(url: string): Promise<Reply | undefined> {
    const now = this.clock.now();
    const kept = this.kept.get(url);
    if (kept && now < kept.freshUntil) return kept;
    const running = this.inFlight.get(url);
    if (running) return running;
    if (now < this.pausedUntil || this.inFlight.size >= MAX_REQUESTS_IN_FLIGHT) return undefined;
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(new Error('it took too long')), TIMEOUT_MS);
    const request = this.request(url, kept, abort.signal);
    this.inFlight.set(url, request);
    this.closing.add(abort);
    try {
      return await request;
    } finally {
      clearTimeout(timer);
      // Frees the connection of a reply whose body was not read.
      abort.abort();
      this.closing.delete(abort);
      this.inFlight.delete(url);
    }
  }

  close(): void {
    for (const abort of this.closing) abort.abort();
  }

  private async request(
    url: string,
    kept: Kept | undefined,
    signal: AbortSignal,
  ): Promise<Reply | undefined> {
    // The policy is not shown the configured headers: the owner set this source up to be shared, key or no key.
    const asked = { url, method: 'GET', headers: {} };
    const headers = new Headers({ accept: this.config.format === 'json' ? 'application/json' : ACCEPT });
    const conditions = kept?.policy.revalidationHeaders(asked);
    for (const [name, value] of Object.entries({ ...this.config.headers, ...conditions }))
      headers.set(name, String(value));
    try {
      // A redirect could lead anywhere, so none is followed.
      const response = await fetch(url, { headers, signal, redirect: 'manual' });
      const { status } = response;
      const replied = { status, headers: Object.fromEntries(response.headers) };
      if (status === 304 && kept) {
        const { age: _age, date: _date, ...before } = kept.policy.toObject().resh;
        return this.keep(
          url,
          kept,
          new CachePolicy(asked, { status: 200, headers: { ...before, ...replied.headers } }),
        );
      }
      if (status === 404 || status === 410 || status === 204) return void this.kept.delete(url);
      if (!response.ok) throw this.refusal(response);
      const content = { body: await readBody(response), type: response.headers.get('content-type') ?? '' };
      return this.keep(url, content, new CachePolicy(asked, replied));
    } catch (error) {
      if (error instanceof DaypackError) throw error;
      this.pause(undefined);
      throw new DaypackError(`no reply: ${messageOf((error as Error).cause ?? error)}`);
    }
  }

  private refusal({ status, headers }: Response): DaypackError {
    const retryAfter = headers.get('retry-after') ?? undefined;
    if (status === 429 || status >= 500 || retryAfter) this.pause(retryAfter);
    const advice = status < 400 ? '; redirects are not followed, so put the final address in "url"' : '';
    return new DaypackError(`it replied with status ${status}${advice}`);
  }

  private pause(retryAfter = ''): void {
    const now = this.clock.now();
    const askedMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * SECOND_MS : Date.parse(retryAfter) - now;
    const pauseMs = Number.isNaN(askedMs) ? PAUSE_AFTER_FAILURE_MS : Math.min(askedMs, DAY_MS);
    this.pausedUntil = Math.max(this.pausedUntil, now + pauseMs);
  }

  private keep(url: string, { body, type }: Omit<Reply, 'freshUntil'>, policy: CachePolicy): Reply {
    const kept = { body, type, policy, freshUntil: this.clock.now() + this.lifetimeMs(policy) };
    if (policy.storable()) this.kept.set(url, kept);
    else this.kept.delete(url);
    let bytes = 0;
    for (const [key, reply] of [...this.kept].reverse()) {
      bytes += reply.body.length;
      if (bytes > KEPT_BYTES) this.kept.delete(key);
    }
    return kept;
  }

  private lifetimeMs(policy: CachePolicy): number {
    const { rescc, resh } = policy.toObject();
    const stated = resh.expires ?? rescc['max-age'] ?? rescc['s-maxage'] ?? rescc['no-cache'];
    if (policy.storable() && stated === undefined) return this.config.ttlMs;
    return Math.max(0, Math.floor((policy.maxAge() - policy.age()) * SECOND_MS));
  }
}

async function readBody({ body }: Response): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    bytes += chunk.length;
    if (bytes > MAX_REPLY_BYTES)
      throw new LimitError(`its reply is over the limit of ${formatBytes(MAX_REPLY_BYTES)}`);
    chunks.push(chunk);
  }
  return concatBytes(chunks);
}
