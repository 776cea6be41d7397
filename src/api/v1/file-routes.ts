import * as z from 'zod';
import type { Agent } from '../../agent/agent.js';
import { FileError } from '../../files/content/errors.js';
import { parsePath } from '../../files/content/paths.js';
import { ageHeaders, fileHeaders } from '../../files/http/file-headers.js';
import { rangedReply } from '../../files/http/range.js';
import type { DownloadOptions, Files, OpenFile } from '../../files/types.js';
import { KiB } from '../../model/limits.js';
import { concatBytes } from '../../util/bytes.js';
import { SECOND_MS } from '../../util/clock.js';
import type { Call, Routes } from '../call.js';
import { batchesOf, jsonArray } from '../long-list.js';
import { flagParam, operation } from '../operation.js';
import { withProgress } from '../progress.js';
import { HttpError } from '../refusal.js';
import { JSON_LINES_TYPE, reply } from '../reply.js';
import { folderIndex } from './file-index.js';
import {
  type DownloadDocument,
  downloadRequestSchema,
  downloadSchema,
  fileHeadersSchema,
} from './file-schemas.js';

/** How long a transfer that somebody is waiting for outlasts a lost link or a restart of its source. */
const PATIENCE_MS = 30 * SECOND_MS;

const BYTES_TYPE = 'application/octet-stream';
const WRITE_BYTES = 64 * KiB;

/** The routes that fetch and serve files. */
export function fileRoutes({ agent }: { readonly agent: Pick<Agent, 'files' | 'pages'> }): Routes {
  const fileOperation = (method: 'GET' | 'HEAD') =>
    operation({
      id: method === 'GET' ? 'getFile' : 'headFile',
      summary: method === 'GET' ? 'Read a file, and keep it if there is room' : 'Describe a file',
      description: 'It takes Range, If-Range and If-None-Match. A folder gives a page of links.',
      params: {
        held: flagParam.describe('Ask no peer for a newer version if a copy is held.'),
        joined: flagParam.describe(
          'Give one line of JSON, [{path, sizeBytes, modifiedAt}], and then the bytes of those files.',
        ),
      },
      replies: {
        200: { description: 'The bytes.', types: ['*/*'], headers: fileHeadersSchema },
        206: { description: 'A range of the bytes.', types: ['*/*'], headers: fileHeadersSchema },
        304: { description: 'It has not changed.' },
        416: { description: 'The range lies past its end.' },
      },
      handle: ({ call, params }) => serve(agent.files, call, params),
    });

  return {
    'GET /v1/files/{path}': fileOperation('GET'),
    'HEAD /v1/files/{path}': fileOperation('HEAD'),
    'GET /v1/pages/body': operation({
      id: 'getPageBody',
      summary: 'Read what a site gave for one address, packing its page if need be',
      params: { url: z.string() },
      replies: { 200: { description: 'The bytes, never shown as a page.', types: [BYTES_TYPE] } },
      async handle({ params: { url }, call: { signal } }) {
        const page = await agent.pages.open(url, { signal, patienceMs: PATIENCE_MS });
        if (page.status >= 400)
          throw new HttpError(502, 'unreadable', `${page.url} answered with status ${page.status}`);
        const headers = {
          'content-length': String(page.sizeBytes),
          ...ageHeaders({ ...page, checkedAt: page.fetchedAt }),
        };
        return reply(BYTES_TYPE, page.read(), { headers });
      },
    }),
    'POST /v1/downloads': operation({
      id: 'download',
      summary: 'Fetch a file or a folder into the cache',
      body: downloadRequestSchema,
      replies: { 200: { description: 'What is held.', json: downloadSchema, types: [JSON_LINES_TYPE] } },
      handle: ({ body, call }) =>
        withProgress(call, (onProgress) =>
          download(agent.files, body, { signal: call.signal, onProgress, patienceMs: PATIENCE_MS }),
        ),
    }),
  };
}

async function serve(
  files: Files,
  { path, request, signal }: Call,
  { held, joined }: { readonly held?: boolean; readonly joined?: boolean },
): Promise<Response> {
  if (parsePath(path) === '') return folderIndex(files, signal);
  // A player's later ranges are part of the same use.
  const isFurtherRange = /^bytes=(?!0-)/i.test(request.headers.get('range') ?? '');
  const file = await files.open(path, {
    signal,
    patienceMs: PATIENCE_MS,
    preferHeld: held || isFurtherRange,
  });
  if (joined) return reply(BYTES_TYPE, request.method === 'GET' ? joinedBytes(file) : null);
  if (file.kind === 'folder') return folderIndex(files, signal, file);
  const { status, headers, range } = rangedReply(file, (name) => request.headers.get(name));
  const body = range && request.method === 'GET' ? file.read(range) : null;
  return reply(file.mediaType, body, { status, headers: { ...fileHeaders(file), ...headers } });
}

/** Small blocks are joined, since each write to a response costs as much as a large one. */
async function* joinedBytes(file: OpenFile): AsyncGenerator<Uint8Array | string> {
  yield* jsonArray(batchesOf(file.files), '', '\n');
  let parts: Uint8Array[] = [];
  let partBytes = 0;
  for await (const part of file.read()) {
    parts.push(part);
    partBytes += part.length;
    if (partBytes < WRITE_BYTES) continue;
    yield parts.length === 1 ? part : concatBytes(parts);
    parts = [];
    partBytes = 0;
  }
  yield concatBytes(parts);
}

async function download(
  files: Files,
  { path, bestEffort }: z.infer<typeof downloadRequestSchema>,
  options: DownloadOptions,
): Promise<DownloadDocument> {
  const outcome = await files.download(path, options).catch((error: unknown) => {
    if (bestEffort && error instanceof FileError && error.code !== 'ABSENT') return error;
    throw error;
  });
  const failure = outcome instanceof FileError ? outcome : undefined;
  const {
    read: _read,
    files: _files,
    ...opened
  } = await files.open(path, { ...options, preferHeld: true }).catch((error: unknown) => {
    throw failure ?? error;
  });
  if (failure?.code === 'UNREACHABLE' && !opened.whole) throw failure;
  const result = outcome instanceof FileError ? { fetchedBytes: 0, notice: outcome.message } : outcome;
  const { freshUntil, ...status } = { ...opened, ...result };
  return { ...status, freshUntil: freshUntil === Infinity ? null : freshUntil };
}
