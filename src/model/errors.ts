/** The base of every error that Daypack raises on purpose. Its message is fit to show to a user. */
export class DaypackError extends Error {
  override name = 'DaypackError';
}

export interface InputLocation {
  readonly file?: string;
  readonly line?: number;
}

/** A file, flag or argument is wrong. `problem` gives the cause and the fix; the message adds where. */
export class InputError extends DaypackError {
  override name = 'InputError';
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
    super(located(text, { file, line }));
    this.file = file;
    this.line = line;
  }
}

/** Input is past a stated limit of size, nesting or rate. */
export class LimitError extends InputError {
  override name = 'LimitError';
}

/** No peer in reach could answer the query. */
export class NoProviderError extends DaypackError {
  override name = 'NoProviderError';
}

/** The data folder is in use, full, damaged or from a later release. */
export class StoreError extends DaypackError {
  override name = 'StoreError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function located(text: string, { file, line }: InputLocation): string {
  const where = file === undefined ? line && `line ${line}` : line ? `${file}:${line}` : file;
  return where ? `${where}: ${text}` : text;
}
