import { platform } from './platform.js';

/** A refusal from one of the routes. */
export class RequestError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

interface Refusal {
  readonly error: string;
  readonly message: string;
}

const LOCKED = 'This needs the page that "daypack start" opens, or a link with the token.';
const UNREACHABLE = new RequestError('unreachable', 'Daypack does not answer. Is it still running?');

/** Calls a route, and throws if it refuses. */
export async function send(path: string, init: RequestInit = {}): Promise<Response> {
  const response = await platform.fetch(path, init).catch(() => Promise.reject(UNREACHABLE));
  if (response.ok) return response;
  const { error, message } = (await response.json()) as Refusal;
  throw new RequestError(error, response.status === 401 ? LOCKED : message);
}

/** Calls a route with JSON. A reply with no content gives undefined. */
export async function request<T = undefined>(method: string, path: string, body?: unknown): Promise<T> {
  const content =
    body === undefined ? {} : { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await send(path, { method, ...content });
  return response.status === 204 ? (undefined as T) : response.json();
}

/** The lines of a reply as they come. Such a reply never just ends, so its end means that the link was lost. */
async function* linesOf({ body }: Response): AsyncGenerator<string, never> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let unfinished = ''; ; ) {
    const chunk = await reader?.read().catch(() => undefined);
    if (chunk?.value === undefined) throw UNREACHABLE;
    const lines = (unfinished + chunk.value).split('\n');
    unfinished = lines.pop() ?? '';
    yield* lines;
  }
}

/** Posts to a route that reports as it goes, in lines of JSON. */
export async function requestWithProgress<Result, Progress>(
  path: string,
  onProgress: (progress: Progress) => void,
  signal: AbortSignal,
): Promise<Result> {
  const headers = { accept: 'application/x-ndjson' };
  const lines = linesOf(await send(path, { method: 'POST', headers, signal }));
  for (;;) {
    const line = JSON.parse((await lines.next()).value) as
      | { progress?: Progress }
      | { result: Result }
      | Refusal;
    if ('result' in line) return line.result;
    if ('error' in line) throw new RequestError(line.error, line.message);
    if (line.progress) onProgress(line.progress);
  }
}

/** Follows a route's server-sent events, and rejects when they end. `EventSource` could not call a phone's routes. */
export async function followEvents(
  path: string,
  onEvent: (name: string, data: unknown) => void,
  signal: AbortSignal,
): Promise<void> {
  let name = '';
  for await (const line of linesOf(await send(path, { signal }))) {
    if (line.startsWith('event: ')) name = line.slice('event: '.length);
    if (line.startsWith('data: ')) onEvent(name, JSON.parse(line.slice('data: '.length)));
  }
}
