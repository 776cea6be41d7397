import type { DownloadOptions, FileSource } from '../../files/types.js';
import type { HeaderFields } from '../../provider/http/freshness.js';

/** A page that is held, with all that it takes to show it. */
export interface PageStatus {
  readonly url: string;
  readonly depth: number;
  readonly sizeBytes: number;
  /** When its site last gave or confirmed it. */
  readonly fetchedAt: number;
  /** Whether the lifetime that its site gave it has passed. It opens all the same. */
  readonly stale: boolean;
  /** Why it may not work with no network, each with its fix. It is ready only if there is none. */
  readonly gaps: readonly string[];
  /** What was left out but does not stand in the way, such as a link that is broken on the site too. */
  readonly remarks: readonly string[];
}

/** What a site replied to one address. The body is not compressed, and is in its own character set. */
export interface HeldResponse {
  /** With no fragment. */
  readonly url: string;
  /** A redirect and an error are kept as they came. */
  readonly status: number;
  /** In lower case: `content-type`, an absolute `location`, `refresh`, `content-disposition`, and those of caching. */
  readonly headers: HeaderFields;
  readonly sizeBytes: number;
  /** A hash of the body. */
  readonly version: string;
  readonly fetchedAt: number;
  /** Until then its site allows it to be used without asking again. */
  readonly freshUntil: number;
  /** As its page is. */
  readonly stale: boolean;
  readonly source: FileSource;
  /** The page with which it was packed. */
  readonly page: PageStatus;
  read(range?: { readonly start?: number; readonly end?: number }): AsyncIterable<Uint8Array>;
}

export interface PageOptions extends DownloadOptions {
  /** How many links deep to follow on the page's origin. 0 by default. */
  readonly depth?: number;
}

/** Web pages by address. A method that cannot do its work rejects with a `FileError` or an `InputError`. */
export interface Pages {
  /**
   * The newest held response to just this address, from any packed page. It sends and counts nothing.
   * With `site`, an origin, only what was packed with a page or a frame of that origin counts.
   */
  lookup(url: string, options?: { readonly site?: string }): Promise<HeldResponse | undefined>;
  /**
   * The owner opens a page, which counts in the history. One that is not held is fetched through a gateway, or else
   * remembered for the next contact. A stale one waits a moment for a newer. Redirects are followed.
   */
  open(url: string, options?: Omit<PageOptions, 'depth'>): Promise<HeldResponse>;
  /** Holds the newest version that a gateway in reach can get. With none in reach it gives the one that is held. */
  download(url: string, options?: PageOptions): Promise<PageStatus>;
  /** Every page that is held. */
  list(): Promise<PageStatus[]>;
}
