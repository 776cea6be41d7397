import { expect, test } from 'vitest';
import { assignCarriers, withContacts } from '../../src/lab/trace/carriers.js';
import { readContacts } from '../../src/lab/trace/contacts.js';
import { fileWith, runsOf, sizes } from './files.js';

const read = (text) => readContacts(fileWith('c.txt', text));

test.each([
  '40\t1\t2\tMED\tADM\n60\t2\t1\tADM\tMED\n100\t1\t3\tMED\tPAT\n',
  '40 1 2\r\n60 1 2\r\n\r\n100 3 1\r\n',
  'Ward 4\ni,j,t\n1,2,40\n1,2,60\n1,3,100\n',
  '# ONE\n20.0 CONN 1 2 up\n30 C M1 1 2 500\n60,0 CONN 2 1 down\n80 CONN 1 3 up\n100 CONN 1 3 down\n',
])('a row covers the 20 s before it, and every format reads alike: %j', async (text) => {
  const { changes, people } = await read(text);
  expect(changes.map(({ at, a, b, up }) => `${at / 1000} ${a}${b} ${up}`)).toEqual([
    '20 12 true',
    '60 12 false',
    '80 13 true',
    '100 13 false',
  ]);
  expect(people).toEqual(['1', '2', '3']);
});

test.each([
  ['40 1 2\n60 1\n', /c\.txt:2: "60 1" is not a contact/],
  ['40 1 2\nlater 1 2\n', /c\.txt:2: /],
  ['1 CONN a b sideways\n', /c\.txt:1: /],
  ['n/a 1 2\n60 1 2\n', /c\.txt:1: /],
  ['\t1\t2\tMED\n60\t1\t2\tMED\n', /c\.txt:1: /],
  ['hello\n', /holds no contacts/],
])('a bad file gets its line and the formats: %j', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test('agents are matched by name where they can be, and else in order', async () => {
  const contacts = await read('40 1 2\n60 1 3\n80 2 4\n');
  expect(assignCarriers(contacts, ['1', '2', '3'])).toMatchObject({ providers: ['4'], byName: true });
  const inOrder = assignCarriers(contacts, ['x', 'y'], 1);
  expect([inOrder.providers, [...inOrder.agents]]).toEqual([
    ['1'],
    [
      ['x', '2'],
      ['y', '3'],
    ],
  ]);
  expect(() => assignCarriers(contacts, ['x'], ['9'])).toThrow(/nobody called "9"/);
});

test('contacts on another clock start with the run and repeat each day', async () => {
  const start = Date.UTC(2025, 0, 1);
  const workload = { start, end: start + 1.5 * 86_400_000, providers: [], agents: [] };
  const { contacts } = withContacts(workload, assignCarriers(await read('40 1 2\n'), ['x'], 1));
  expect([...contacts].map(({ at }) => (at - start) / 1000)).toEqual([20, 40, 86_420, 86_440]);
});

test('sharing carries an answer to someone who never meets the provider', async () => {
  const trace = fileWith('t.csv', 'user,time,key\nann,110,k\nbob,310,k\nbob,510,other\nann,600,other\n');
  const contacts = fileWith('c.txt', '120 ann desk\n320 ann bob\n');
  const answered = async (share) =>
    (
      await runsOf(
        { trace },
        { contacts, share, warmup: 0, policies: ['lru'], prefetch: 'off', sizes: sizes(1e6) },
      )
    )[0].answered;
  expect([await answered(false), await answered(true)]).toEqual([1, 2]);
});
