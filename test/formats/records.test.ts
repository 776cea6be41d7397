import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readRecords } from '../../src/formats/table/records.js';

test('reads any mix of quotes, separators and line ends as csv-parse does', () => {
  const texts = fc.string({ unit: fc.constantFrom('a', 'b', '"', '"', ',', '\n', ' '), maxLength: 24 });
  fc.assert(
    fc.property(texts, (text) => {
      // csv-parse keeps the quotes of a cell that has spaces after them.
      fc.pre(!/" +(,|\n|$)/.test(text));
      const ours = () => [...readRecords(text, { separator: ',', firstLine: 1 })].map(({ cells }) => cells);
      let rows: string[][];
      try {
        rows = parse(text, {
          record_delimiter: '\n',
          relax_column_count: true,
          relax_quotes: true,
          ltrim: true,
        });
      } catch {
        return void expect(ours).toThrow('a quote is not closed');
      }
      expect(ours()).toEqual(
        rows.map((row) => row.map((cell) => cell.trim())).filter((row) => row.some(Boolean)),
      );
    }),
    { seed: 1, numRuns: 1000 },
  );
});
