import * as z from 'zod';
import type { DownloadOptions, Files } from '../../agent/files/types.js';
import { FileError, type FileErrorCode } from '../../content/errors.js';
import { fileHeaders } from '../../content/http/file-headers.js';
import { rangedReply } from '../../content/http/range.js';
import { parsePath } from '../../content/paths.js';
import { SECOND_MS } from '../../util/clock.js';
import { type Call, type Content, HttpError, json, type Routes } from '../call.js';
import { folderIndex } from './file-index.js';
import {
  type DownloadDocument,
  downloadRequestSchema,
  downloadSchema,
  fileHeadersSchema,
  listingSchema,
} from './file-schemas.js';
import { flagParam, operation } from './operation.js';
import { PROGRESS_TYPE, withProgress } from './progress.js';

/** How long a transfer that somebody is waiting for outlasts a lost link or a restart of its source. */
const PATIENCE_MS = 30 * SECOND_MS;

const REFUSALS: Readonly<Record<FileErrorCode, readonly [status: number, apiCode: string]>> = {
  ABSENT: [404, 'not-found'],
  UNREACHABLE: [503, 'no-provider'],
  UNREADABLE: [502, 'unreadable'],
  TOO_LARGE: [507, 'too-large'],
  NO_ROOM: [507, 'no-room'],
  DISK_FULL: [507, 'disk-full'],
};

export function refuseFile(error: unknown): never {
  throw error instanceof FileError ? new HttpError(...REFUSALS[error.code], error.message) : error;
}

/** The routes that list, fetch and serve files. */
export function fileRoutes({ agent }: { readonly agent: { readonly files: Files } }): Routes {
  const fileOperation = (method: 'GET' | 'HEAD') =>
    operation({
      id: method === 'GET' ? 'getFile' : 'headFile',
      summary: method === 'GET' ? 'Read a file, and keep it if there is room' : 'Describe a file',
      description: 'It takes Range, If-Range and If-None-Match. A folder gives a page of links.',
      params: { held: flagParam.describe('Ask no peer for a newer version if a copy is held.') },
      replies: {
        200: { description: 'The bytes.', types: ['*/*'], headers: fileHeadersSchema },
        206: { description: 'A range of the bytes.', types: ['*/*'], headers: fileHeadersSchema },
        304: { description: 'It has not changed.' },
        416: { description: 'The range lies past its end.' },
      },
      handle: ({ call, params }) => serve(agent.files, call, params.held === true).catch(refuseFile),
    });

  return {
    'GET /v1/files': operation({
      id: 'listFiles',
      summary: 'List the files that are in reach or held',
      params: { path: z.string().optional().describe('A folder or a file. All of them if left out.') },
      replies: { 200: { description: 'In order of their paths.', json: listingSchema } },
      handle: async ({ params, call: { signal } }) =>
        json({ files: await agent.files.list(params.path, { signal }) }),
    }),
    'GET /v1/files/{path}': fileOperation('GET'),
    'HEAD /v1/files/{path}': fileOperation('HEAD'),
    'POST /v1/downloads': operation({
      id: 'download',
      summary: 'Fetch a file or a folder into the cache',
      body: downloadRequestSchema,
      replies: { 200: { description: 'What is held.', json: downloadSchema, types: [PROGRESS_TYPE] } },
      handle: ({ body, call }) =>
        withProgress(call, (onProgress) =>
          download(agent.files, body, { signal: call.signal, onProgress, patienceMs: PATIENCE_MS }).catch(
            refuseFile,
          ),
        ),
    }),
  };
}

async function serve(files: Files, { path, request, signal }: Call, isHeld: boolean): Promise<Content> {
  if (parsePath(path) === '') return folderIndex('', await files.list('', { signal }), undefined);
  // A player's later ranges are part of the same use.
  const isFurtherRange = /^bytes=(?!0-)/i.test(request.headers.range ?? '');
  const file = await files.open(path, {
    signal,
    patienceMs: PATIENCE_MS,
    preferHeld: isHeld || isFurtherRange,
  });
  if (file.kind === 'folder')
    return folderIndex(
      file.path,
      await files.list(path, { signal }),
      file.stale ? file.checkedAt : undefined,
    );
  const { status, headers, range } = rangedReply(file, (name) => request.headers[name]?.toString());
  const body = range && request.method === 'GET' ? file.read(range) : '';
  return { status, type: file.mediaType, headers: { ...fileHeaders(file), ...headers }, body };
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
  const { read: _, ...opened } = await files
    .open(path, { ...options, preferHeld: true })
    .catch((error: unknown) => {
      throw failure ?? error;
    });
  if (failure?.code === 'UNREACHABLE' && !opened.whole) throw failure;
  const result = outcome instanceof FileError ? { fetchedBytes: 0, notice: outcome.message } : outcome;
  const { freshUntil, ...status } = { ...opened, ...result };
  return { ...status, freshUntil: freshUntil === Infinity ? null : freshUntil };
}
