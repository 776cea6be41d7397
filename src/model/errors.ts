/** Why a query got no answer. */
export type NoAnswerCode =
  /** Peers are in reach and all that could hold it have replied: none has it. */
  | 'ABSENT'
  /** No peer is in reach, or one that may hold it did not reply. */
  | 'UNREACHABLE'
  /** An expired copy is held, which `allowStale` accepts, and no fresh one could be fetched. */
  | 'EXPIRED';

/** What a program tests to tell errors apart. Unlike messages, codes stay the same between releases. */
export type ErrorCode =
  | NoAnswerCode
  | 'INVALID_INPUT'
  | 'LIMIT_EXCEEDED'
  | 'STORE_FAILED'
  /** A file is larger than the whole cache. */
  | 'TOO_LARGE'
  /** A file would fit, but what is cached has a better claim to the room. */
  | 'NO_ROOM'
  | 'DISK_FULL'
  /** A file cannot be read at its origin, or written here. */
  | 'UNREADABLE'
  | 'PAIRING_FAILED'
  | 'STOPPED'
  | 'NOTICE'
  /** Any other failure. */
  | 'FAILED';

/** The base of every error that Daypack raises on purpose. Its message is fit to show to a user. */
export class DaypackError extends Error {
  override name = 'DaypackError';
  readonly code: ErrorCode;

  constructor(message?: string, options: ErrorOptions & { readonly code?: ErrorCode } = {}) {
    super(message, options);
    this.code = options.code ?? 'FAILED';
  }
}

export interface InputLocation {
  readonly file?: string;
  readonly line?: number;
}

/** A file, flag or argument is wrong. `problem` gives the cause and the fix; the message adds where. */
export class InputError extends DaypackError {
  override name = 'InputError';
  override readonly code: ErrorCode = 'INVALID_INPUT';
  readonly problem: string;
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(problem: string, { file, line }: InputLocation = {}) {
    super(located(problem, { file, line }));
    this.problem = problem;
    this.file = file;
    this.line = line;
  }
}

/** Something to know of a file that was read all the same, such as a row left out. It is reported, never thrown. */
export class Notice extends DaypackError {
  override name = 'Notice';
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(text: string, { file, line }: InputLocation = {}) {
    super(located(text, { file, line }), { code: 'NOTICE' });
    this.file = file;
    this.line = line;
  }
}

/** Input is past a stated limit of size, nesting or rate. */
export class LimitError extends InputError {
  override name = 'LimitError';
  override readonly code: ErrorCode = 'LIMIT_EXCEEDED';
}

/** No peer in reach could answer the query. */
export class NoProviderError extends DaypackError {
  override name = 'NoProviderError';
  declare readonly code: NoAnswerCode;

  constructor(message?: string, options: ErrorOptions & { readonly code?: NoAnswerCode } = {}) {
    super(message, { ...options, code: options.code ?? 'UNREACHABLE' });
  }
}

/** The data folder is in use, full, damaged or from a later release. */
export class StoreError extends DaypackError {
  override name = 'StoreError';
  override readonly code: ErrorCode = 'STORE_FAILED';
}

export function stoppedError(): DaypackError {
  return new DaypackError('the agent has stopped', { code: 'STOPPED' });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function located(text: string, { file, line }: InputLocation): string {
  const where = file === undefined ? line && `line ${line}` : line ? `${file}:${line}` : file;
  return where ? `${where}: ${text}` : text;
}
