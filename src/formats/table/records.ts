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

/**
 * The rows of `text` that are not empty. Lines must end in `\n`. It reads RFC 4180, and also takes spaces before
 * an opening quote, and a quote in the middle of a cell as a plain character.
 */
export function* readRecords(text: string, source: RecordSource): Generator<TableRecord> {
  const scanner = new RowScanner(text, source);
  while (!scanner.done) {
    const { line } = scanner;
    const cells = scanner.nextRow().map((cell) => cell.trim());
    if (cells.some(Boolean) && !(cells.length === 1 && CODE_FENCE.test(cells[0] as string)))
      yield { line, cells };
  }
}

/** csv-parse would do this, but it needs Node's byte buffers. The tests hold the two to the same results. */
class RowScanner {
  line: number;
  private position = 0;
  /** The end of the line that `position` is on. */
  private lineEnd = 0;

  constructor(
    private readonly text: string,
    private readonly source: RecordSource,
  ) {
    this.line = source.firstLine;
  }

  get done(): boolean {
    return this.position >= this.text.length;
  }

  nextRow(): string[] {
    const { text } = this;
    this.findLineEnd();
    const firstLine = text.slice(this.position, this.lineEnd);
    if (!firstLine.includes('"')) {
      this.position = this.lineEnd + 1;
      this.line++;
      return firstLine.split(this.source.separator);
    }
    const cells: string[] = [];
    // Each turn steps over the separator or the line end that follows the cell.
    for (; this.position <= this.lineEnd; this.position++) cells.push(this.nextCell());
    this.line += cells.reduce((lines, cell) => lines + lineBreaksIn(cell), 1);
    return cells;
  }

  private nextCell(): string {
    const { text, source } = this;
    while (text[this.position] !== source.separator && isPadding(text[this.position])) this.position++;
    if (text[this.position] !== '"') return this.restOfCell();
    const quoted = this.betweenQuotes();
    const rest = this.restOfCell();
    // In `"Best" buy` the quotes are part of the text.
    return rest.trim() === '' ? quoted : `"${quoted}"${rest}`;
  }

  private betweenQuotes(): string {
    const { text } = this;
    let end = text.indexOf('"', this.position + 1);
    while (end >= 0 && text[end + 1] === '"') end = text.indexOf('"', end + 2);
    if (end < 0) {
      const where = { file: this.source.file, line: this.line };
      throw new InputError('a quote is not closed; end the cell with " and double any " inside it', where);
    }
    const quoted = text.slice(this.position + 1, end).replaceAll('""', '"');
    this.position = end + 1;
    if (this.position > this.lineEnd) this.findLineEnd();
    return quoted;
  }

  private restOfCell(): string {
    const start = this.position;
    while (this.position < this.lineEnd && this.text[this.position] !== this.source.separator)
      this.position++;
    return this.text.slice(start, this.position);
  }

  private findLineEnd(): void {
    const end = this.text.indexOf('\n', this.position);
    this.lineEnd = end < 0 ? this.text.length : end;
  }
}

function isPadding(character: string | undefined): boolean {
  return character === ' ' || character === '\t' || character === '\u00a0';
}

function lineBreaksIn(cell: string): number {
  return cell.includes('\n') ? cell.split('\n').length - 1 : 0;
}
