import type { z } from 'zod';
import { formatBytes } from '../formats/units.js';
import { InputError, messageOf } from '../model/errors.js';
import { KiB } from '../model/limits.js';
import { concatBytes } from '../util/bytes.js';
import { HttpError } from './refusal.js';

export const MAX_BODY_BYTES = 64 * KiB;

/** A handler that returns nothing replies with status 204. */
export type Handler<Input = Call> = (
  input: Input,
) => Response | void | Promise<Response | undefined> | Promise<void>;

export interface Route extends Handler {
  /** Whether it is refused without a token, even on a server whose other routes are open. */
  readonly needsToken?: boolean;
}

/** Handlers by method and path, such as `GET /v1/status`. A last segment such as `{path}` takes the rest of the path. */
export type Routes = Readonly<Record<string, Route>>;

/** One request, as a route sees it. */
export class Call {
  readonly params: URLSearchParams;
  /** Aborts when the client goes. */
  readonly signal: AbortSignal;

  constructor(
    readonly request: Request,
    /** What the route's `{path}` stands for, decoded. */
    readonly path: string,
  ) {
    this.params = new URL(request.url).searchParams;
    this.params.delete('token');
    // Node's listener aborts with a string, and the agent expects the usual AbortError.
    const gone = new AbortController();
    if (request.signal.aborted) gone.abort();
    request.signal.addEventListener('abort', () => gone.abort());
    this.signal = gone.signal;
  }

  header(name: string): string | undefined {
    return this.request.headers.get(name) ?? undefined;
  }

  /** The body as it arrives. It throws at once if the body says that it is too long, or else when it turns out so. */
  async *bytes(maxBytes: number): AsyncGenerator<Uint8Array> {
    const check = (sizeBytes: number): void => {
      if (sizeBytes > maxBytes)
        throw new HttpError(413, 'limit', `the body is over the limit of ${formatBytes(maxBytes)}`);
    };
    check(Number(this.header('content-length')));
    // Firefox gives a request no `body`, but its bytes can be read through a blob.
    const body = this.request.body ?? (await this.request.blob()).stream();
    const reader = body.getReader();
    let sizeBytes = 0;
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      sizeBytes += next.value.length;
      check(sizeBytes);
      yield next.value;
    }
  }

  async text(maxBytes = MAX_BODY_BYTES): Promise<string> {
    const parts: Uint8Array[] = [];
    for await (const part of this.bytes(maxBytes)) parts.push(part);
    return new TextDecoder().decode(concatBytes(parts));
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
