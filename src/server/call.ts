import type { IncomingMessage } from 'node:http';
import type { z } from 'zod';
import { formatBytes } from '../formats/units.js';
import { DaypackError, InputError, LimitError, messageOf, NoProviderError } from '../model/errors.js';
import { KiB } from '../model/limits.js';
import type { Cancel } from '../util/clock.js';

export const MAX_BODY_BYTES = 64 * KiB;

/** A refusal with a status of its own. `apiCode` is what programs should test. */
export class HttpError extends DaypackError {
  override name = 'HttpError';

  constructor(
    readonly status: number,
    readonly apiCode: string,
    message: string,
  ) {
    super(message);
  }
}

export interface Content {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly type: string;
  /** An iterable is streamed with back-pressure. Give it a `content-length` header if its size is known. */
  readonly body: string | Uint8Array | AsyncIterable<Uint8Array | string>;
}

export type SendEvent = (name: string, data: unknown) => void;

/** Server-sent events. `open` may throw to refuse; what it returns is called when the client goes. */
export interface EventStream {
  readonly open: (send: SendEvent) => Cancel;
}

/** Nothing means 204. */
export type RouteReply = Content | EventStream | undefined;

export type Handler<Input = Call> = (input: Input) => RouteReply | void | Promise<RouteReply> | Promise<void>;

/** Handlers by method and path, such as `GET /v1/status`. A last segment such as `{path}` takes the rest of the path. */
export type Routes = Readonly<Record<string, Handler>>;

export function json(value: unknown, status = 200): Content {
  return { status, type: 'application/json', body: JSON.stringify(value) };
}

/** How the API reports an error. `error` is the API's own code, and `code` the library's. */
export function errorReplyOf(cause: unknown): {
  status: number;
  error: string;
  message: string;
  code?: string;
} {
  const message = messageOf(cause);
  if (cause instanceof HttpError) return { status: cause.status, error: cause.apiCode, message };
  const details = {
    message,
    code: cause instanceof DaypackError && 'code' in cause ? String(cause.code) : undefined,
  };
  if (cause instanceof LimitError) return { status: 400, error: 'limit', ...details };
  if (cause instanceof InputError) return { status: 400, error: 'bad-input', ...details };
  if (cause instanceof NoProviderError) return { status: 503, error: 'no-provider', ...details };
  return { status: 500, error: 'failed', ...details };
}

/** One request, as a route sees it. */
export class Call {
  constructor(
    readonly request: IncomingMessage,
    readonly params: URLSearchParams,
    /** Aborts when the client goes. */
    readonly signal: AbortSignal,
    /** What the route's `{path}` stands for, decoded. */
    readonly path: string,
  ) {}

  async text(maxBytes = MAX_BODY_BYTES): Promise<string> {
    const chunks: Buffer[] = [];
    let size = 0;
    // Destroying the request would close the socket before the refusal is sent.
    for await (const chunk of this.request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > maxBytes)
        throw new HttpError(413, 'limit', `the body is over the limit of ${formatBytes(maxBytes)}`);
      chunks.push(chunk);
    }
    return new TextDecoder().decode(Buffer.concat(chunks));
  }

  async json<T>(schema: z.ZodType<T>, maxBytes = MAX_BODY_BYTES): Promise<T> {
    const text = await this.text(maxBytes);
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch (error) {
      throw new InputError(`the body is not JSON: ${messageOf(error)}`);
    }
    const checked = schema.safeParse(value);
    if (checked.success) return checked.data;
    const [issue] = checked.error.issues;
    throw new InputError(`${issue?.path.join('.') || 'the body'} is wrong: ${issue?.message}`);
  }
}
