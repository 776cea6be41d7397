import { type JSONVisitor, type ParseOptions, printParseErrorCode, visit } from 'jsonc-parser';
import { InputError } from '../model/errors.js';
import { checkNesting } from './rdf/base.js';

export interface JsonListener {
  /** `keys` holds the last key met at each open level; a list has the key that it stands under. */
  onKey?(keys: readonly string[], line: number): void;
  onValue?(keys: readonly string[], value: unknown, line: number): void;
}

/** Checks the syntax and depth of a JSON text, with errors at their line. */
export function scanJson(
  text: string,
  file: string,
  options: ParseOptions,
  listener: JsonListener = {},
): void {
  const keys: string[] = [];
  const open = (_offset: number, _length: number, line: number): void =>
    checkNesting(keys.push(keys.at(-1) ?? ''), { file, line: line + 1 });
  const close = (): void => void keys.pop();
  const visitor: JSONVisitor = {
    onObjectBegin: open,
    onArrayBegin: open,
    onObjectEnd: close,
    onArrayEnd: close,
    onObjectProperty(key, _offset, _length, line) {
      keys[keys.length - 1] = key;
      listener.onKey?.(keys, line + 1);
    },
    onLiteralValue: (value, _offset, _length, line) => listener.onValue?.(keys, value, line + 1),
    onError(code, offset, length, line) {
      const cause = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
      const near = length > 0 ? ` at ${text.slice(offset, offset + Math.min(length, 30))}` : '';
      throw new InputError(`not valid JSON: ${cause.toLowerCase()}${near}`, { file, line: line + 1 });
    },
  };
  visit(text, visitor, options);
}
