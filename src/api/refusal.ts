import { FileError, type FileErrorCode } from '../files/content/errors.js';
import { DaypackError, InputError, LimitError, messageOf, NoProviderError } from '../model/errors.js';
import { escapeHtml } from '../util/html.js';
import { json, reply } from './reply.js';

const FILE_REFUSALS: Readonly<Record<FileErrorCode, readonly [status: number, apiCode: string]>> = {
  ABSENT: [404, 'not-found'],
  UNREACHABLE: [503, 'no-provider'],
  UNREADABLE: [502, 'unreadable'],
  TOO_LARGE: [507, 'too-large'],
  NO_ROOM: [507, 'no-room'],
  DISK_FULL: [507, 'disk-full'],
};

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
  if (cause instanceof FileError) {
    const [status, error] = FILE_REFUSALS[cause.code];
    return { status, error, ...details };
  }
  if (cause instanceof LimitError) return { status: 400, error: 'limit', ...details };
  if (cause instanceof InputError) return { status: 400, error: 'bad-input', ...details };
  if (cause instanceof NoProviderError) return { status: 503, error: 'no-provider', ...details };
  return { status: 500, error: 'failed', ...details };
}

/** A program gets the error as JSON. A person who followed a link gets it as a page. */
export function refusalOf(cause: unknown, request?: Request): Response {
  const { status, ...body } = errorReplyOf(cause);
  if (request?.headers.get('sec-fetch-mode') !== 'navigate') return json(body, status);
  const text =
    status === 401
      ? 'This page opens only by its own link. Run "daypack start" to open it.'
      : `This cannot be opened: ${body.message}.`;
  const page = `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark"><title>Daypack</title><main><h1>Daypack</h1><p>${escapeHtml(text)}</p></main></html>`;
  return reply('text/html', page, { status });
}
