import { decodeText } from '../../formats/text-file.js';
import { formatBytes } from '../../formats/units.js';
import { InputError, LimitError } from '../../model/errors.js';
import { concatBytes } from '../../util/bytes.js';
import type { HeaderFields } from './freshness.js';

const LINK = /<([^<>]*)>((?:"[^"]*"|[^",<])*)/g;
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"([^"]*)"|([^\s;]*))/g;

function parameterOf(text: string, wanted: string): string | undefined {
  const found = [...text.matchAll(PARAMETER)].find(([, name]) => name?.toLowerCase() === wanted);
  return found?.[2] ?? found?.[3];
}

export async function readBody({ body }: Response, maxBytes: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new LimitError(`its reply is over the limit of ${formatBytes(maxBytes)}`);
    chunks.push(chunk);
  }
  return concatBytes(chunks);
}

/** By its byte-order mark, else by the `charset` of its type, else as a file would be read. */
export function decodeBody(body: Uint8Array, headers: HeaderFields): string {
  const charset = parameterOf(headers['content-type'] ?? '', 'charset');
  const isMarked = /^(239,187,191|255,254|254,255)/.test(body.subarray(0, 3).join());
  if (!charset || isMarked || /^utf-?8$/i.test(charset)) return decodeText(body);
  try {
    const decoder = new TextDecoder(charset);
    // Unless it streams, Node 20 reads Windows-1252 as Latin-1, and so loses € and curly quotes.
    return decoder.decode(body, { stream: true }) + decoder.decode();
  } catch {
    throw new InputError(`its charset "${charset}" is unknown`);
  }
}

/** The target of `Link: <…>; rel="next"` as it is written (RFC 8288). */
export function nextLink(headers: HeaderFields): string | undefined {
  return [...(headers.link ?? '').matchAll(LINK)].find(
    ([, , parameters = '']) =>
      parameterOf(parameters, 'anchor') === undefined &&
      parameterOf(parameters, 'rel')?.toLowerCase().split(/\s+/).includes('next'),
  )?.[1];
}
