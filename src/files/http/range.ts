export interface ByteRange {
  readonly start: number;
  /** One past the last byte. */
  readonly end: number;
}

/** How to answer a GET of some bytes. With no `range`, the reply has no body. */
export interface RangedReply {
  readonly status: 200 | 206 | 304 | 416;
  readonly headers: Readonly<Record<string, string>>;
  readonly range?: ByteRange;
}

/** Gives a request's header by its name in lower case. */
export type HeaderOf = (name: string) => string | null | undefined;

/** Undefined if the header is to be ignored, as RFC 9110 allows for a malformed one and for several ranges. */
function parseRange(header: string, sizeBytes: number): ByteRange | undefined {
  const [, first, last] = /^bytes=\s*(\d*)-(\d*)\s*$/i.exec(header) ?? [];
  if (!first) return last ? { start: Math.max(0, sizeBytes - Number(last)), end: sizeBytes } : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return { start: Number(first), end: Math.min(sizeBytes, last ? Number(last) + 1 : sizeBytes) };
}

/** Applies `If-None-Match`, `If-Range` and `Range` (RFC 9110, sections 13 and 14) to one version of some bytes. */
export function rangedReply(
  { version, sizeBytes }: { readonly version: string; readonly sizeBytes: number },
  headerOf: HeaderOf,
): RangedReply {
  const etag = `"${version}"`;
  const common = { etag, 'accept-ranges': 'bytes' };
  const known = (headerOf('if-none-match') ?? '').split(',').map((tag) => tag.trim().replace(/^W\//, ''));
  if (known.includes(etag) || known.includes('*')) return { status: 304, headers: common };
  // A part of this version must never be joined to a part of another.
  const isSameVersion = (headerOf('if-range') ?? etag) === etag;
  const range = isSameVersion && sizeBytes > 0 ? parseRange(headerOf('range') ?? '', sizeBytes) : undefined;
  if (!range) {
    const headers = { ...common, 'content-length': String(sizeBytes) };
    return { status: 200, headers, range: { start: 0, end: sizeBytes } };
  }
  const { start, end } = range;
  if (start >= end) return { status: 416, headers: { ...common, 'content-range': `bytes */${sizeBytes}` } };
  const headers = {
    ...common,
    'content-length': String(end - start),
    'content-range': `bytes ${start}-${end - 1}/${sizeBytes}`,
  };
  return { status: 206, headers, range };
}
