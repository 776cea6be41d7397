import { chunkLength, chunkSizesFor } from '../../content/chunker.js';
import { blockIdOf, contentOf } from '../../content/content.js';
import type { BlockRef } from '../../content/storage.js';
import { formatBytes } from '../../formats/units.js';
import { type Role, resolveUrl } from '../../formats/web/references.js';
import { type Scanned, scan, syntaxOf } from '../../formats/web/scan.js';
import { DaypackError, LimitError } from '../../model/errors.js';
import { concatBytes } from '../../util/bytes.js';
import {
  conditionalRequest,
  freshUntil,
  type HeaderFields,
  type TimedHeaders,
  updatedHeaders,
} from '../http/freshness.js';
import { type CapturedResponse, HEADER_VALUE, KEPT_HEADERS } from './archive.js';
import { PAGE_LIMITS } from './limits.js';
import type { GatewayPlatform, Spool } from './platform.js';

const CHUNK_SIZES = chunkSizesFor(PAGE_LIMITS.bytes);
const ACCEPT_PAGE = 'text/html,application/xhtml+xml,*/*;q=0.8';

/** A response from an earlier packing, which stands in for the HTTP cache. */
export interface EarlierResponse
  extends Pick<CapturedResponse, 'status' | 'headers' | 'fetchedAt' | 'freshUntil'> {
  read(): AsyncIterable<Uint8Array>;
}

export interface FetchedResponse extends CapturedResponse {
  /** Absent if it is of a kind that names no other addresses, or is too large to search. */
  readonly scanned?: Scanned | undefined;
  readonly isUnsearched: boolean;
  /** Why the site could not confirm it, if it is an earlier copy that stands in. */
  readonly unconfirmed?: unknown;
}

export interface FetcherOptions extends GatewayPlatform {
  readonly spool: Spool;
  readonly signal: AbortSignal;
  stored(url: string): Promise<EarlierResponse | undefined>;
}

type Head = Pick<CapturedResponse, 'url' | 'status' | 'headers' | 'fetchedAt' | 'freshUntil'>;

/** Gets single responses into a spool, asking conditionally for those that are held (RFC 9111). */
export class ResponseFetcher {
  doneBytes = 0;
  /** Of all bodies so far, whole or not. The limit is on this. */
  private keptBytes = 0;

  constructor(private readonly options: FetcherOptions) {}

  async fetch(url: string, role: Role): Promise<FetchedResponse> {
    const { client, clock, signal } = this.options;
    const refusal = client.refusal(url);
    if (refusal) throw new DaypackError(refusal);
    const found = await this.options.stored(url);
    const stored = found && found.status < 400 ? found : undefined;
    if (!stored) return this.request(url, role);
    const { status, headers, fetchedAt } = stored;
    const reuse = (): Promise<FetchedResponse> =>
      this.store({ url, status, headers, fetchedAt, freshUntil: stored.freshUntil }, stored.read(), role);
    // The held body may have been evicted or damaged since.
    if (stored.freshUntil > clock.now()) return reuse().catch(() => this.request(url, role));
    try {
      return await this.request(url, role, stored);
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof LimitError) throw error;
      return reuse().then(
        (response) => ({ ...response, unconfirmed: error }),
        () => this.request(url, role),
      );
    }
  }

  private request(url: string, role: Role, stored?: EarlierResponse): Promise<FetchedResponse> {
    const accept = new Headers({ accept: role === 'document' || role === 'link' ? ACCEPT_PAGE : '*/*' });
    const headers = Object.fromEntries(new Headers(conditionalRequest(accept, stored?.headers).headers));
    return this.options.client.get(url, headers, this.options.signal, async (response) => {
      const { status, body } = response;
      if (status === 304 && stored) {
        const confirmed = { ...response, headers: updatedHeaders(stored.headers, response.headers) };
        return this.store(headOf(url, stored.status, confirmed), stored.read(), role);
      }
      // These say nothing of the page, and a part of a body must not pass for the whole.
      if (status >= 500 || [206, 304, 408, 429].includes(status))
        throw new DaypackError(`its site replied with status ${status}; pack again later`);
      if (!response.headers['content-encoding'])
        this.checkRoom(Number(response.headers['content-length']) || 0);
      return this.store(headOf(url, status, response), body, role);
    });
  }

  private async store(head: Head, body: AsyncIterable<Uint8Array>, role: Role): Promise<FetchedResponse> {
    const { crypto, spool } = this.options;
    const syntax = head.status < 300 ? syntaxOf(head.headers['content-type'], role) : undefined;
    const blocks: BlockRef[] = [];
    const text: Uint8Array[] = [];
    let sizeBytes = 0;
    for await (const bytes of inChunks(body, (count) => {
      this.doneBytes += count;
    })) {
      this.checkRoom(bytes.length);
      this.keptBytes += bytes.length;
      sizeBytes += bytes.length;
      const id = blockIdOf(bytes, crypto);
      blocks.push({ id, sizeBytes: bytes.length });
      if (syntax && sizeBytes <= PAGE_LIMITS.parsedBytes) text.push(bytes);
      await spool.put({ id, bytes });
    }
    const isUnsearched = syntax !== undefined && sizeBytes > PAGE_LIMITS.parsedBytes;
    const scanned =
      syntax && !isUnsearched
        ? scan(head.url, head.headers['content-type'], concatBytes(text), syntax)
        : undefined;
    return { ...head, blocks, version: contentOf(blocks, crypto).content.root.id, scanned, isUnsearched };
  }

  private checkRoom(bytes: number): void {
    if (this.keptBytes + bytes > PAGE_LIMITS.bytes)
      throw new LimitError(`it would take the page over the limit of ${formatBytes(PAGE_LIMITS.bytes)}`);
  }
}

function headOf(url: string, status: number, response: TimedHeaders): Head {
  const { location } = response.headers;
  const all: HeaderFields = { ...response.headers, location: (location && resolveUrl(location, url)) ?? '' };
  const kept = KEPT_HEADERS.flatMap((name) =>
    all[name] && HEADER_VALUE.test(all[name]) ? [[name, all[name]]] : [],
  );
  // The devices are one person's, and with no lifetime stated the site is asked at each refresh.
  const times = { fetchedAt: response.receivedAt, freshUntil: freshUntil(response, 'private', 0) };
  return { url, status, headers: Object.fromEntries(kept), ...times };
}

/** Cuts a stream where `splitBytes` would cut the whole of it. */
async function* inChunks(
  body: AsyncIterable<Uint8Array>,
  onBytes: (count: number) => void,
): AsyncGenerator<Uint8Array> {
  let pending: Uint8Array[] = [];
  let pendingBytes = 0;
  function* cut(keepBelow: number): Generator<Uint8Array> {
    let rest = concatBytes(pending);
    while (rest.length >= keepBelow) {
      const length = chunkLength(rest, CHUNK_SIZES);
      yield rest.subarray(0, length);
      rest = rest.subarray(length);
    }
    pending = [rest];
    pendingBytes = rest.length;
  }
  for await (const bytes of body) {
    onBytes(bytes.length);
    pending.push(bytes);
    pendingBytes += bytes.length;
    if (pendingBytes >= 2 * CHUNK_SIZES.maxBytes) yield* cut(CHUNK_SIZES.maxBytes);
  }
  yield* cut(1);
}
