import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { InputError, LimitError } from '../../model/errors.js';

/** Parses at native speed, and only if that fails again with a parser that allows comments and names the line. */
export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const errors: ParseError[] = [];
    const value = parseLeniently(text, errors, file);
    const [first] = errors;
    if (!first) return value;
    const cause = printParseErrorCode(first.error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    const line = text.slice(0, first.offset).split('\n').length;
    throw new InputError(`the JSON is broken (${cause}); mend it or export it again`, { file, line });
  }
}

function parseLeniently(text: string, errors: ParseError[], file: string): unknown {
  try {
    return parse(text, errors, { allowTrailingComma: true });
  } catch {
    throw new LimitError('the JSON is broken and nested too deeply to say where', { file });
  }
}
