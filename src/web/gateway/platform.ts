// What a gateway needs of the platform that it runs on.
import type { Block, BlockId } from '../../files/content/storage.js';
import type { Crypto } from '../../model/crypto.js';
import type { HeaderFields, TimedHeaders } from '../../provider/http/freshness.js';
import type { Clock } from '../../util/clock.js';

export interface WebResponse extends TimedHeaders {
  readonly status: number;
  /** With its compression undone. */
  readonly body: AsyncIterable<Uint8Array>;
}

/** The uplink. It decides which hosts may be dialled and how fast. It sends no cookie and follows no redirect. */
export interface WebClient {
  /** Why the address is not fetched, if that is known without looking up its host. */
  refusal(url: string): string | undefined;
  /** The body can be read only while `read` runs. Rejects with a message that gives the cause. */
  get<T>(
    url: string,
    headers: HeaderFields,
    signal: AbortSignal,
    read: (response: WebResponse) => Promise<T>,
  ): Promise<T>;
  close(): void;
}

/** Where the blocks of one page wait, outside memory, until they are in a cache. */
export interface Spool {
  readonly sizeBytes: number;
  has(id: BlockId): boolean;
  put(block: Block): Promise<void>;
  get(id: BlockId): Promise<Uint8Array | undefined>;
  close(): Promise<void>;
}

export interface GatewayPlatform {
  readonly clock: Clock;
  readonly crypto: Crypto;
  readonly client: WebClient;
  openSpool(): Promise<Spool>;
}
