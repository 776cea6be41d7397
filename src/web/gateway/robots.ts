import parseRobots from 'robots-parser';
import { KiB } from '../../model/limits.js';
import { concatBytes, decodeUtf8 } from '../../util/bytes.js';
import { SECOND_MS } from '../../util/clock.js';
import { resolveUrl } from '../syntax/references.js';
import type { WebClient } from './platform.js';

// RFC 9309 (Koster et al., 2022) asks a crawler to read at least this much, and to follow this many redirects.
const MAX_ROBOTS_BYTES = 500 * KiB;
const MAX_REDIRECTS = 5;
const MAX_DELAY_MS = 30 * SECOND_MS;
const PRODUCT = 'Daypack';

export interface Robots {
  allows(url: string): boolean;
  /** The pause that the site asks for between pages. */
  readonly delayMs: number;
}

/** A site that has no robots.txt allows everything. Rejects if it cannot be read, when nothing is allowed. */
export async function fetchRobots(origin: string, client: WebClient, signal: AbortSignal): Promise<Robots> {
  const address = `${origin}/robots.txt`;
  let text = '';
  let next: string | undefined = address;
  for (let hops = 0; next !== undefined && hops <= MAX_REDIRECTS; hops++) {
    const url: string = next;
    next = await client.get(url, {}, signal, async ({ status, headers, body }) => {
      if (status >= 500 || status === 429) throw new Error(`its site replied with status ${status}`);
      if (status < 300) text = await readStart(body);
      return status >= 300 && status < 400 && headers.location
        ? resolveUrl(headers.location, url)
        : undefined;
    });
  }
  // The package is CommonJS, but its types describe an ES module.
  const rules = (parseRobots as unknown as typeof parseRobots.default)(address, text);
  return {
    allows: (url) => rules.isAllowed(url, PRODUCT) !== false,
    delayMs: Math.min(MAX_DELAY_MS, (rules.getCrawlDelay(PRODUCT) ?? 0) * SECOND_MS),
  };
}

async function readStart(body: AsyncIterable<Uint8Array>): Promise<string> {
  const parts: Uint8Array[] = [];
  let bytes = 0;
  for await (const part of body) {
    parts.push(part);
    bytes += part.length;
    if (bytes >= MAX_ROBOTS_BYTES) break;
  }
  return decodeUtf8(concatBytes(parts).subarray(0, MAX_ROBOTS_BYTES)).trim();
}
