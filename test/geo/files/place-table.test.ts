import { describe, expect, it } from 'vitest';
import { isPlaceFile } from '../../../src/geo/files/place-file.js';
import { InputError } from '../../../src/model/errors.js';
import { read, summaryOf } from './support.js';

const CLEAN = 'name,category,lat,lon\nCafé Nord,Coffee_Shop,59.9,10.75\nKiosk,shop;Bar,-16.5,-179.25\n';
const PLACES = [
  ['Café Nord', 59.9, 10.75, 'coffee shop'],
  ['Kiosk', -16.5, -179.25, 'shop', 'bar'],
];
const withPositions = (header, first, second) =>
  `name,category,${header}\nCafé Nord,coffee shop,${first}\nKiosk,shop|bar,${second}\n`;

describe('a CSV of places', () => {
  it.each([
    ['clean', CLEAN],
    ['UTF-16 with a byte-order mark', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
    ['tabs and CRLF', CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r\n')],
    ['a title and empty rows', `Places, 2024\n\n${CLEAN.replace('\nK', '\n,,,\nK')}`],
    [
      'semicolons and decimal commas',
      'NAME;Kategorie;Breite;Länge\nCafé Nord;coffee shop;59,9;10,75\nKiosk;"shop;bar";-16,5;−179,25',
    ],
    ['quoted decimal commas', withPositions('lat,lon', '"59,9","10,75"', '"-16,5","-179,25"')],
    ['longitude first', withPositions('Longitude (deg),Latitude (deg)', '10.75,59.9', '-179.25,-16.5')],
    ['X and Y', withPositions('X,Y', '10.75,59.9', '-179.25,-16.5')],
    ['degrees and minutes', withPositions('lat,lng', "59°54'N,10.75° E", "16°30′S,W179°15'")],
    ['one column', withPositions('coordinates', '"59.9, 10.75"', '"-16,5; -179,25"')],
    ['WKT', withPositions('WKT', 'POINT (10.75 59.9)', 'POINT(-179.25 -16.5)')],
  ])('reads the same places when %s', (_, content) => {
    expect(isPlaceFile(Buffer.from(content), 'a.csv')).toBe(true);
    expect(summaryOf(read('a.csv', content))).toEqual(PLACES);
  });

  it.each([
    ['name,lat,lon\nA,35.6,139.7\nB,139.7,35.6', /a.csv:3: latitude 139.7 .* swapped/],
    ['name,lat,lon\nA,10.75 E,59.9 N', /a.csv:2: .* swapped/],
    ['name,lat,lon\nA,40,200', /a.csv:2: longitude 200 is out of range/],
    ['name,x,y\nA,597000,6643000', /a.csv:2: .* projected/],
    ['name,lat,lon\nA,59,9,10,75', /a.csv:2: .* decimal comma/],
    ['name,lat,lon\nA,north,10', /a.csv:2: "north" is not a latitude/],
    ['name,street\nA,High Street', /a.csv:1: there is no column "latitude", "longitude".* name, street/],
    ['name,lat\nA,59.9', /a.csv:1: there is no column "longitude"/],
    ['name,lat,lon\nA,,', /no place in it has a position/],
    [' \n', /empty/],
  ])('names the cause in %j', (content, message) => {
    expect(() => read('a.csv', content)).toThrow(message);
    expect(() => read('a.csv', content)).toThrow(InputError);
  });

  it('says so when it leaves out rows with no position', () => {
    const problems = [];
    const data = read('a.csv', `${CLEAN}Lost,shop,,\nGone,shop,NA,NA`, (problem) =>
      problems.push(problem.message),
    );
    expect(summaryOf(data)).toEqual(PLACES);
    expect(problems).toEqual(['a.csv: left out 2 places that have no position, from line 4 on']);
  });

  it('takes the category from the file name, and gives every row its own IRI', () => {
    const { places } = read(
      'data/Pharmacies.csv',
      'id,lat,lon\n7,1,2\n7,3,4\na/b c,5,6\nhttps://example.org/p,7,8',
    );
    expect(places[0].categories).toEqual(['pharmacy', 'pharmacies', 'place']);
    expect(places.map(({ id }) => id.replace('urn:daypack:place:Pharmacies:', ''))).toEqual([
      '7',
      '7~2',
      'a%2Fb%20c',
      'https://example.org/p',
    ]);
  });

  it('is told from a plain table', () => {
    const tables = ['symbol,price\nACME,1.5', 'name,location\nDesk,Room 4', 'x,y\n1,2', 'name,lat\nA,1'];
    expect(tables.map((text) => isPlaceFile(Buffer.from(text), 'a.csv'))).toEqual([
      false,
      false,
      false,
      true,
    ]);
  });
});
