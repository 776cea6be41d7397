import { DaypackError, LimitError, messageOf } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Clock, DAY_MS, SECOND_MS } from '../../util/clock.js';
import {
  conditionalRequest,
  freshUntil,
  type HeaderFields,
  isStorable,
  retryAfterMs,
  updatedHeaders,
} from './freshness.js';
import { readBody } from './response.js';
import type { HttpSourceConfig } from './source-config.js';

export const MAX_REPLY_BYTES = 16 * MiB;
export const MAX_REQUESTS_IN_FLIGHT = 8;
const MAX_REQUESTS_WAITING = 1024;
const MAX_STORED_RESPONSES = 1024;
const MAX_STORED_BYTES = 32 * MiB;
const TIMEOUT_MS = 20 * SECOND_MS;
const PAUSE_AFTER_FAILURE_MS = 5 * SECOND_MS;
const ACCEPT =
  'text/turtle, application/ld+json, application/n-triples, application/rdf+xml, application/json;q=0.9';

export interface StoredResponse {
  readonly url: string;
  readonly headers: HeaderFields;
  /** The same object for as long as the server says that it has not changed. */
  readonly body: Uint8Array;
  readonly freshUntil: number;
}

/** A polite client of one HTTP service: it keeps responses while they are fresh, revalidates, and backs off. */
export class HttpUpstream {
  /** No request is sent before this time. */
  pausedUntil = 0;
  private pauseCause = '';
  private readonly stored = new BoundedMap<string, StoredResponse>(MAX_STORED_RESPONSES);
  /** By URL, both those in flight and those that wait. */
  private readonly pending = new Map<string, Promise<StoredResponse | undefined>>();
  private readonly inFlight = new Set<AbortController>();
  private readonly waiting: { readonly abort: AbortController; readonly start: () => void }[] = [];

  constructor(
    private readonly config: HttpSourceConfig,
    private readonly clock: Clock,
  ) {}

  /** Moves the deadlines along with the clock, so that time that has passed still counts. */
  clockSetBack(byMs: number): void {
    this.pausedUntil -= byMs;
    for (const response of [...this.stored.values()])
      this.stored.set(response.url, { ...response, freshUntil: response.freshUntil - byMs });
  }

  /**
   * Undefined only if the service says that there is nothing at the URL. Any other failure rejects, a pause
   * included, because "nothing" tells subscribers that the answer they hold is void.
   */
  async get(url: string): Promise<StoredResponse | undefined> {
    // First, since reading the clock is what notices that it was set back.
    const now = this.clock.now();
    const stored = this.stored.get(url);
    if (stored && now < stored.freshUntil) return stored;
    const request = this.pending.get(url) ?? this.requestInTurn(url).finally(() => this.pending.delete(url));
    this.pending.set(url, request);
    return request;
  }

  forget(url: string): void {
    this.stored.delete(url);
  }

  close(): void {
    for (const abort of [...this.inFlight, ...this.waiting.map(({ abort }) => abort)]) abort.abort();
  }

  private async requestInTurn(url: string): Promise<StoredResponse | undefined> {
    if (this.waiting.length >= MAX_REQUESTS_WAITING)
      throw new LimitError(`${MAX_REQUESTS_WAITING} requests are already waiting for it`);
    const abort = new AbortController();
    if (this.inFlight.size < MAX_REQUESTS_IN_FLIGHT) this.inFlight.add(abort);
    else await new Promise<void>((start) => this.waiting.push({ abort, start }));
    const timer = setTimeout(() => abort.abort(new Error('it took too long')), TIMEOUT_MS);
    try {
      if (this.clock.now() < this.pausedUntil) throw new DaypackError(this.pauseCause);
      return await this.request(url, abort.signal);
    } catch (error) {
      if (error instanceof DaypackError) throw error;
      throw this.pause(`no reply: ${messageOf((error as Error).cause ?? error)}`);
    } finally {
      clearTimeout(timer);
      // Frees the connection of a response whose body was not read.
      abort.abort();
      this.inFlight.delete(abort);
      const next = this.waiting.shift();
      if (next) this.inFlight.add(next.abort);
      next?.start();
    }
  }

  private async request(url: string, signal: AbortSignal): Promise<StoredResponse | undefined> {
    const stored = this.stored.get(url);
    const sent = new Headers({ accept: this.config.format === 'json' ? 'application/json' : ACCEPT });
    for (const [name, value] of Object.entries(this.config.headers)) sent.set(name, value);
    const requestedAt = this.clock.now();
    // A redirect could lead anywhere, so none is followed.
    const response = await fetch(url, {
      ...conditionalRequest(sent, stored?.headers),
      signal,
      redirect: 'manual',
    });
    const receivedAt = this.clock.now();
    const { status } = response;
    const received = Object.fromEntries(response.headers);
    if (status === 404 || status === 410 || status === 204) return void this.forget(url);
    const confirmed = status === 304 ? stored : undefined;
    if (!confirmed && (!response.ok || status === 206)) throw this.refusal(status, received);
    const headers = confirmed ? updatedHeaders(confirmed.headers, received) : received;
    return this.store({
      url,
      headers,
      body: confirmed?.body ?? (await readBody(response, MAX_REPLY_BYTES)),
      // `Authorization` in the request does not count: the owner set this source up to be shared, key or no key.
      freshUntil: freshUntil({ headers, requestedAt, receivedAt }, 'shared', this.config.ttlMs),
    });
  }

  private refusal(status: number, headers: HeaderFields): DaypackError {
    const isRedirect = status >= 300 && status < 400;
    const advice = isRedirect ? '; redirects are not followed, so put the final address in "url"' : '';
    const cause = `it replied with status ${status}${advice}`;
    const askedMs = retryAfterMs(headers, this.clock.now());
    return status === 429 || status >= 500 || askedMs !== undefined
      ? this.pause(cause, askedMs)
      : new DaypackError(cause);
  }

  /** Gives the error to report. */
  private pause(cause: string, pauseMs = PAUSE_AFTER_FAILURE_MS): DaypackError {
    this.pausedUntil = Math.max(this.pausedUntil, this.clock.now() + Math.min(pauseMs, DAY_MS));
    this.pauseCause = cause;
    return new DaypackError(cause);
  }

  private store(response: StoredResponse): StoredResponse {
    if (isStorable(response.headers, 'shared')) this.stored.set(response.url, response);
    else this.forget(response.url);
    let bytes = 0;
    for (const { url, body } of [...this.stored.values()].reverse()) {
      bytes += body.length;
      if (bytes > MAX_STORED_BYTES) this.forget(url);
    }
    return response;
  }
}
