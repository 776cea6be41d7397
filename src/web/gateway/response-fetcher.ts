import { chunkLength, chunkSizesFor } from '../../files/content/chunker.js';
import { blockIdOf, contentOf } from '../../files/content/content.js';
import type { BlockRef } from '../../files/content/storage.js';
import { formatBytes } from '../../formats/units.js';
import { DaypackError, LimitError } from '../../model/errors.js';
import {
  conditionalRequest,
  freshUntil,
  type HeaderFields,
  type TimedHeaders,
  updatedHeaders,
} from '../../provider/http/freshness.js';
import { concatBytes } from '../../util/bytes.js';
import { type CapturedResponse, HEADER_VALUE, KEPT_HEADERS } from '../archive/archive.js';
import { PAGE_LIMITS } from '../archive/limits.js';
import { fragmentOf, type Role, resolveUrl } from '../syntax/references.js';
import { type Scanned, scan, syntaxOf } from '../syntax/scan.js';
import { BOT_CHECK, barrierOf } from './barriers.js';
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
}

export interface FetcherOptions extends GatewayPlatform {
  readonly spool: Spool;
  readonly signal: AbortSignal;
  stored(url: string): Promise<EarlierResponse | undefined>;
}

type Head = Pick<CapturedResponse, 'url' | 'status' | 'headers' | 'fetchedAt' | 'freshUntil'>;

/** The body of an earlier response is not there to be used again. */
class LostBodyError extends DaypackError {}

/** Gets single responses into a spool, asking conditionally for those that are held (RFC 9111). */
export class ResponseFetcher {
  doneBytes = 0;
  /** Of all bodies so far, whole or not. The limit is on this. */
  private keptBytes = 0;

  constructor(private readonly options: FetcherOptions) {}

  /** Rejects if the site fails, or shows a bot check in place of what was asked for. */
  async fetch(url: string, role: Role): Promise<FetchedResponse> {
    const stored = await this.lookup(url);
    if (!stored) return this.request(url, role);
    // The held body may have been evicted or damaged since.
    if (stored.freshUntil > this.options.clock.now())
      return this.reuse(url, role, stored).catch(() => this.request(url, role));
    return this.request(url, role, stored).catch((error: unknown) => {
      if (error instanceof LostBodyError) return this.request(url, role);
      throw error;
    });
  }

  /** The response from an earlier packing, without asking the site. Rejects if there is no good one. */
  async earlier(url: string, role: Role): Promise<FetchedResponse> {
    const stored = await this.lookup(url);
    if (!stored) throw new LostBodyError('it was not packed before');
    return this.reuse(url, role, stored);
  }

  private async lookup(url: string): Promise<EarlierResponse | undefined> {
    const refusal = this.options.client.refusal(url);
    if (refusal) throw new DaypackError(refusal);
    const found = await this.options.stored(url);
    return found && found.status < 400 ? found : undefined;
  }

  private reuse(url: string, role: Role, stored: EarlierResponse): Promise<FetchedResponse> {
    const { status, headers, fetchedAt } = stored;
    return this.store(
      { url, status, headers, fetchedAt, freshUntil: stored.freshUntil },
      stored.read(),
      role,
    );
  }

  private request(url: string, role: Role, stored?: EarlierResponse): Promise<FetchedResponse> {
    const accept = new Headers({ accept: role === 'document' || role === 'link' ? ACCEPT_PAGE : '*/*' });
    const headers = Object.fromEntries(new Headers(conditionalRequest(accept, stored?.headers).headers));
    return this.options.client.get(url, headers, this.options.signal, async (response) => {
      const { status, body } = response;
      if (status === 304 && stored) {
        const confirmed = { ...response, headers: updatedHeaders(stored.headers, response.headers) };
        return this.store(headOf(url, stored.status, confirmed), stored.read(), role).catch(() => {
          throw new LostBodyError('its earlier copy cannot be read');
        });
      }
      // Cloudflare and Amazon mark their bot checks, whatever status they send them with.
      if (response.headers['cf-mitigated'] || response.headers['x-amzn-waf-action'])
        throw new DaypackError(BOT_CHECK);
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
      syntax && !isUnsearched ? scan(head.url, head.headers, concatBytes(text), syntax) : undefined;
    const barrier = scanned?.html && barrierOf(scanned.html);
    if (barrier) throw new DaypackError(barrier);
    return { ...head, blocks, version: contentOf(blocks, crypto).content.root.id, scanned, isUnsearched };
  }

  private checkRoom(bytes: number): void {
    if (this.keptBytes + bytes > PAGE_LIMITS.bytes)
      throw new LimitError(`it would take the page over the limit of ${formatBytes(PAGE_LIMITS.bytes)}`);
  }
}

function headOf(url: string, status: number, response: TimedHeaders): Head {
  const { location } = response.headers;
  const target = location && resolveUrl(location, url);
  const all: HeaderFields = {
    ...response.headers,
    location: target ? new URL(target + fragmentOf(location)).href : '',
  };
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
