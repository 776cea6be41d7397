/** A refusal from the page's own server. */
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

const UNREACHABLE = new RequestError('unreachable', 'Daypack does not answer. Is it still running?');

async function send(path: string, init: RequestInit): Promise<Response> {
  const response = await fetch(path, init).catch(() => Promise.reject(UNREACHABLE));
  if (response.ok) return response;
  const { error, message } = (await response.json()) as Refusal;
  throw new RequestError(error, message);
}

/** Calls the page's own server with JSON. A reply with no content gives undefined. */
export async function request<T = undefined>(method: string, path: string, body?: unknown): Promise<T> {
  const content =
    body === undefined ? {} : { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await send(path, { method, ...content });
  return response.status === 204 ? (undefined as T) : response.json();
}

/** Posts to a route that reports as it goes, in lines of JSON. */
export async function requestWithProgress<Result, Progress>(
  path: string,
  onProgress: (progress: Progress) => void,
  signal: AbortSignal,
): Promise<Result> {
  const { body } = await send(path, { method: 'POST', headers: { accept: 'application/x-ndjson' }, signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let unfinished = ''; ; ) {
    const chunk = await reader?.read().catch(() => undefined);
    if (chunk?.value === undefined) throw UNREACHABLE;
    const lines = (unfinished + chunk.value).split('\n');
    unfinished = lines.pop() ?? '';
    for (const text of lines) {
      const line = JSON.parse(text) as { progress?: Progress } | { result: Result } | Refusal;
      if ('result' in line) return line.result;
      if ('error' in line) throw new RequestError(line.error, line.message);
      if (line.progress) onProgress(line.progress);
    }
  }
}
