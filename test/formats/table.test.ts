import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toCsv, unguardCell } from '../../src/formats/csv-output.js';
import { parseDecimal } from '../../src/formats/number-text.js';
import { readTable } from '../../src/formats/table/table.js';

const options = { file: 'a.csv', columns: { name: [], lat: ['latitude'] }, required: ['name', 'lat'] };
const read = (text) =>
  [...readTable(text, options).rows].map((row) => [row.get('name'), parseDecimal(row.get('lat'))]);

describe('readTable', () => {
  it.each([
    'name,lat\nA,1.5\nB,2\n',
    '\uFEFFsep=;\r\nName;Latitude (deg)\r\nA;1,5\r\n;\r\nB;2',
    'Shops, "by name\n\n NAME \tlat\t\nA\t1.5\t\nB\t2\t\n',
    'Name\nlat|name\r1.5|A\r2|B',
    '"name", "lat"\n"A", "1,5"\n"name","lat"\nB,2',
  ])('reads %j', (text) => {
    expect(read(text)).toEqual([
      ['A', 1.5],
      ['B', 2],
    ]);
  });

  it('passes over a row that groups the columns, but not a header with a gap', () => {
    expect(readTable('Where,Prices,\nstation,diesel,petrol\nA,1.6,1.7\n').header).toEqual([
      'station',
      'diesel',
      'petrol',
    ]);
    expect(readTable(',colour,size\nA,red,big\nB,blue,7\n').header).toEqual(['', 'colour', 'size']);
  });

  it('finds a header of unknown columns below a title', () => {
    const table = readTable('Prices, March;;\n\nfuel;price;unit\ndiesel;1,5;l\npetrol;1,7;l\n');
    expect(table.header).toEqual(['fuel', 'price', 'unit']);
    expect([...table.rows].map((row) => row.line)).toEqual([4, 5]);
  });

  it.each([
    ['', /a.csv: the file is empty/],
    ['name,height\nA,1', /a.csv:1: there is no column "lat".*name, height/],
    ['name,lat,lat\nA,1,2', /two columns are named "lat"/],
    ['name,lat\n"A\nB",1\nC,1,5', /a.csv:4: .*decimal comma/],
    ['name,lat\nA,1\n"B,2\nC,3\n', /a.csv:3: a quote is not closed/],
  ])('refuses %j', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});

describe('toCsv', () => {
  it('keeps formulas as text and numbers as numbers', () => {
    expect(toCsv([['=cmd()', '-x', -1.5, 'a;=b', null]])).toBe(`'=cmd(),'-x,-1.5,"a;=b",\n`);
  });

  it('is read back unchanged', () => {
    const cell = fc.string({ unit: fc.constantFrom(...`a'=",;\n-`) }).map((text) => `${text}x`.trim());
    const property = fc.property(fc.array(fc.tuple(cell, cell)), (rows) => {
      const table = readTable(toCsv([['name', 'lat'], ...rows]), options);
      expect([...table.rows].map((row) => row.cells.map(unguardCell))).toEqual(rows);
    });
    fc.assert(property, { seed: 1 });
  });
});

it.each([
  ['-1.5e2', -150],
  [' \u22121,25 ', -1.25],
  ['1.234,5', 1234.5],
  ['1\u00a0234', 1234],
  ['1,234,567.5', 1234567.5],
  ['', undefined],
  ['0x10', undefined],
  ['1,2,3', undefined],
  ['1e999', undefined],
])('parseDecimal reads %j as %s', (text, value) => {
  expect(parseDecimal(text)).toBe(value);
});
