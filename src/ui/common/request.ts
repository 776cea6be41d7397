/** A refusal from the page's own server. */
export class RequestError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Calls the page's own server with JSON. A reply with no content gives undefined. */
export async function request<T = undefined>(method: string, path: string, body?: unknown): Promise<T> {
  const content =
    body === undefined ? {} : { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(path, { method, ...content }).catch(() => {
    throw new RequestError('unreachable', 'Daypack does not answer. Is it still running?');
  });
  const reply: unknown = response.status === 204 ? undefined : await response.json();
  if (response.ok) return reply as T;
  const { error, message } = reply as { error: string; message: string };
  throw new RequestError(error, message);
}
