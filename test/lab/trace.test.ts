import { describe, expect, test } from 'vitest';
import { parseTrace } from '../../src/lab/trace/read.js';
import { halfOf } from '../../src/lab/trace/trace.js';
import { LimitError } from '../../src/model/errors.js';
import { checkIns } from './files.js';

const read = (text, options) => parseTrace(text, 't.csv', options);
const keys = ({ users }) => users.map(({ rows }) => rows.map(({ query }) => query.subject.split(':').at(-1)));

test('a key on each line is one user, a second apart, with or without a header', () => {
  for (const text of ['7\n8\n7\n', 'key\r\n7\r\n\r\n"8"\r\n 7 ']) {
    const trace = read(text);
    expect(keys(trace)).toEqual([['7', '8', '7']]);
    expect(trace.users[0].rows.map(({ at }) => at - trace.users[0].rows[0].at)).toEqual([0, 1000, 2000]);
  }
  expect(keys(read('/a\n/b?x=1,2\n/c\n'))[0]).toHaveLength(3);
});

test('columns go by their names in any order, and rows are put in order of time', () => {
  const trace = read(
    'Log\n\nSize;URL;Date;Time;Client\n1.024;b;2025-03-02;10:00;9\n20;a;2025-03-01;11:00;9\n5;c;2025-03-01;09:00;10\n',
  );
  expect(keys(trace)).toEqual([['a', 'b'], ['c']]);
  expect(trace.users[0].rows[1]).toMatchObject({ at: Date.UTC(2025, 2, 2, 10), item: { sizeBytes: 1024 } });
});

test('check-ins read the same with semicolons and decimal commas', () => {
  const clean = checkIns(2, 2);
  expect(read(clean.replaceAll(',', ';').replaceAll('.', ','))).toEqual(read(clean));
});

test('an exported history keeps its patterns and places', () => {
  const [{ rows }] = read(
    'time,subject,predicate,object,place,activity,lat,lon\n' +
      '2025-03-01T09:00:00Z,http://example.org/a,,,,work|news,,\n' +
      '2025-03-01T10:00:00Z,,urn:daypack:category,"""bar""","{""kind"":""in"",""name"":""soho""}",,1,2\n',
  ).users;
  expect(rows.map(({ query }) => query.key)).toEqual([
    'http://example.org/a ? ?',
    '@in:"soho" ? urn:daypack:category "bar"',
  ]);
  expect(rows[1].location).toEqual({ lat: 1, lon: 2 });
});

describe('the zone', () => {
  const zones = (times, options) =>
    read(`user,time,key\n${times.map((time) => `${time},k`).join('\n')}`, options).users.map(
      ({ zone }) => zone,
    );

  test("follows each user's offsets through the year", () => {
    const berlin = ['1,2024-01-10T09:00+01:00', '1,2024-07-10T09:00+02:00', '1,2024-07-11T09:00+02:00'];
    expect(zones([...berlin, '2,2024-01-10T09:00+09:00'])).toEqual(['Europe/Berlin', 'Asia/Tokyo']);
    expect(zones(['1,2024-01-10T09:00+05:45'])[0]).toMatch(/^Asia\/Kath?mandu$/);
  });

  test('is UTC for times with no offset, unless one is given', () => {
    expect(zones(['1,2024-01-10 09:00'])).toEqual(['UTC']);
    expect(zones(['1,2024-01-10T09:00Z'], { zone: 'Asia/Tokyo' })).toEqual(['Asia/Tokyo']);
  });
});

test('the even and the odd users are halves that do not overlap', () => {
  const { users } = read(checkIns(5, 1));
  expect(
    ['even', 'odd'].map((half) =>
      halfOf(users, half)
        .map(({ id }) => id)
        .join(''),
    ),
  ).toEqual(['24', '135']);
});

const HEADER = 'user,time,venue,category,lat,lon\n1,2025-01-01T10:00Z,a,Bar,40,-73\n';
test.each([
  ['', /t\.csv: the trace has no rows/],
  ['user,time,venue\n', /no rows/],
  ['user,time,shop\n1,2025-01-01,a\n', /t\.csv:1: there is no column "venue"/],
  [`${HEADER}1,soon,a,Bar,40,-73`, /t\.csv:3: "soon" is not a time/],
  [`${HEADER}1,2025-01-02T10:00Z,,Bar,40,-73`, /t\.csv:3: this row names no venue/],
  [`${HEADER},2025-01-02T10:00Z,a,Bar,40,-73`, /t\.csv:3: this row has no user/],
  [`${HEADER}1,2025-01-02T10:00Z,a,Bar,139.7,35.6`, /t\.csv:3: lat "139.7".*swapped/],
  [`${HEADER}1,2025-01-02T10:00Z,a,Bar,40`, /t\.csv:3: lon "" is not/],
  ['key,size\na,big\n', /t\.csv:2: the size "big"/],
])('a bad trace gets its line and cause: %j', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('a mistyped year and an endless key are past a limit', () => {
  expect(() => read(`${HEADER}1,2925-01-02T10:00Z,a,Bar,40,-73`)).toThrow(LimitError);
  expect(() => read('k'.repeat(5000))).toThrow(LimitError);
});

test.each([
  '0 7 100\n5 8 2000\n65 7 100\n',
  '# a log\ntime id size\n0\t7\t100\n\n  5   8  2000 x\r\n65.0 7 100',
  '1736121600 7 100\n1736121605 8 2000\n1736121665 7 100\n',
])('"time id size" with spaces is read as such: %j', (text) => {
  const trace = read(text);
  const [{ rows }] = trace.users;
  expect(keys(trace)).toEqual([['7', '8', '7']]);
  expect(rows.map(({ at, item }) => [at - rows[0].at, item.sizeBytes])).toEqual([
    [0, 100],
    [5000, 2000],
    [65_000, 100],
  ]);
  expect(() => read(`${text}\n66 7`)).toThrow(/t\.csv:\d+: this line is not a time, an id and a size/);
});

test('a trace in which no key comes twice says so', () => {
  const notices = [];
  read(Array.from({ length: 99 }, (_, n) => `GET /a ${n}`).join('\n'), {
    onNotice: ({ message }) => notices.push(message),
  });
  expect(notices).toEqual([expect.stringContaining('no key comes twice')]);
});
