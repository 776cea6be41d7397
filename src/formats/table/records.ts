import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../model/errors.js';

// Left around a table that was copied from a chat or a README.
const CODE_FENCE = /^```\w*$/;

/** One row of a delimited file, with its cells trimmed. */
export interface TableRecord {
  readonly line: number;
  readonly cells: string[];
}

export interface RecordSource {
  readonly file?: string | undefined;
  readonly separator: string;
  /** The line of the file on which the text starts. */
  readonly firstLine: number;
}

/** The rows of `text` that are not empty. Lines must end in `\n`. */
export function* readRecords(text: string, source: RecordSource): Generator<TableRecord> {
  let line = source.firstLine;
  // Without quotes a split is right, and several times as fast as the parser.
  const quoted = text.includes('"');
  for (const row of quoted ? parseQuoted(text, source) : text.split('\n')) {
    const raw = typeof row === 'string' ? row.split(source.separator) : row;
    const cells = raw.map((cell) => cell.trim());
    if (cells.some(Boolean) && !(cells.length === 1 && CODE_FENCE.test(cells[0] as string)))
      yield { line, cells };
    line += quoted ? linesIn(raw) : 1;
  }
}

function linesIn(cells: readonly string[]): number {
  return cells.reduce((lines, cell) => lines + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1);
}

function parseQuoted(text: string, { file, separator, firstLine }: RecordSource): string[][] {
  const options = {
    delimiter: separator,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    // The parser would take a tab for padding.
    ltrim: separator !== '\t',
  };
  try {
    return parse(text, options);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const count = Number(error.records);
    const before: string[][] = count > 0 ? parse(text, { ...options, to: count }) : [];
    const line = before.reduce((lines, cells) => lines + linesIn(cells), firstLine);
    throw new InputError('a quote is not closed; end the cell with " and double any " inside it', {
      file,
      line,
    });
  }
}
