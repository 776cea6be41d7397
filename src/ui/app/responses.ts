import type { Files } from '../../agent/files/types.js';
import { encodePath, fileHeaders } from '../../content/http/file-headers.js';
import { rangedReply } from '../../content/http/range.js';
import { messageOf } from '../../model/errors.js';
import type { LiveNode } from '../../runtime/live-node.js';
import { siteReplyTo } from './sites.js';
import { FILES_FOLDER, type RelayedRequest, SITES_FOLDER } from './worker/protocol.js';

const SCOPE = new URL('./', location.href).href;

export function fileLinkOf(path: string): string {
  return SCOPE + FILES_FOLDER + encodePath(path);
}

/** Answers a request for packed content, which the service worker has relayed. */
export async function respond(
  request: RelayedRequest,
  { agent }: LiveNode,
  signal: AbortSignal,
): Promise<Response> {
  try {
    if (!request.url.startsWith(SCOPE + SITES_FOLDER))
      return await respondWithFile(request, agent.files, signal);
    const { body, ...head } = await siteReplyTo(request, agent.pages, signal);
    return new Response(typeof body === 'object' ? streamOf(body) : body, head);
  } catch (error) {
    const headers = { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' };
    return new Response(messageOf(error), { status: 503, headers });
  }
}

async function respondWithFile(
  request: RelayedRequest,
  files: Files,
  signal: AbortSignal,
): Promise<Response> {
  const url = new URL(request.url);
  const path = decodeURIComponent(url.pathname.slice(new URL(FILES_FOLDER, SCOPE).pathname.length));
  const asked = new Headers(request.headers);
  // The viewer has opened it already, and so picked the version and counted the use.
  const file = await files.open(path, { signal, preferHeld: true });
  const { status, range, ...reply } = rangedReply(file, (name) => asked.get(name));
  const headers = { ...fileHeaders(file), ...reply.headers };
  const change = (name: string, from: string, to: string): void => {
    headers[name] = headers[name]?.replace(from, to) ?? '';
  };
  change('content-security-policy', "frame-ancestors 'none'", "frame-ancestors 'self'");
  // A link's own `download` attribute would bypass the service worker.
  if (url.searchParams.has('download')) change('content-disposition', 'inline', 'attachment');
  return new Response(range && request.method === 'GET' ? streamOf(file.read(range)) : null, {
    status,
    headers,
  });
}

function streamOf(chunks: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await iterator.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async () => void (await iterator.return?.()),
  });
}
