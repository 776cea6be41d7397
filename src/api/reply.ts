import { encodeUtf8, utf8Length } from '../util/bytes.js';

export const JSON_LINES_TYPE = 'application/x-ndjson';

interface ReplyOptions {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
}

type Parts = AsyncIterable<Uint8Array | string>;

/** A body that comes in parts is streamed with back-pressure. Give it a `content-length` header if its size is known. */
export function reply(
  type: string,
  body: string | Parts | ReadableStream<Uint8Array> | null,
  { status, headers }: ReplyOptions = {},
): Response {
  const isReady = body === null || typeof body === 'string' || body instanceof ReadableStream;
  return new Response(isReady ? body : streamOf(body), {
    status,
    headers: {
      'content-type': type.startsWith('text/') ? `${type}; charset=utf-8` : type,
      ...(typeof body === 'string' && { 'content-length': String(utf8Length(body)) }),
      ...headers,
    },
  });
}

export function json(value: unknown, status = 200): Response {
  return reply('application/json', JSON.stringify(value), { status });
}

export function redirect(location: string, status = 302): Response {
  return new Response(null, { status, headers: { location } });
}

/** Does what `ReadableStream.from` does, which not every browser has. Nothing is read before it is asked for. */
export function streamOf(parts: Parts): ReadableStream<Uint8Array> {
  const iterator = parts[Symbol.asyncIterator]();
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await iterator.next();
        if (done) controller.close();
        else controller.enqueue(typeof value === 'string' ? encodeUtf8(value) : value);
      },
      cancel: async () => void (await iterator.return?.()),
    },
    { highWaterMark: 0 },
  );
}
