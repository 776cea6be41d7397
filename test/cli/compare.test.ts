import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { define } from '../../src/cli/commands/compare.js';
import { InputError } from '../../src/model/errors.js';
import { fileWith } from '../lab/files.js';
import { daypack, scratch } from '../support/cli.js';
import { printedBy } from '../support/in-process.js';

const FIELDS =
  'policy prefetch cacheBytes requests hits hitRatio answered staleAnswers bytesFetched bytesPrefetched bytesPrefetchedUnused meanTurnaroundMs p95TurnaroundMs';

test('one seed gives the same bytes on stdout and in every file, whatever the zone and locale', async () => {
  const once = async (seed, env) => {
    const out = scratch();
    const flags = [
      '--policies',
      'adaptive,semantic',
      '--sizes',
      '20%',
      '--agents',
      '1',
      '--days',
      '1',
      '--seed',
      seed,
    ];
    const { code, stdout } = await daypack(['compare', ...flags, '--out', out, '--json'], {
      env: { ...process.env, ...env },
    });
    expect(code).toBe(0);
    return {
      stdout,
      ...Object.fromEntries(readdirSync(out).map((file) => [file, readFileSync(join(out, file), 'utf8')])),
    };
  };
  const first = await once('5', { TZ: 'UTC' });
  expect(await once('5', { TZ: 'Asia/Tokyo', LC_ALL: 'de_DE.UTF-8' })).toEqual(first);
  expect(Object.keys(first).sort()).toEqual(['report.html', 'runs.csv', 'runs.json', 'stdout']);
  const { runs } = JSON.parse(first.stdout);
  expect(Object.keys(runs[0])).toEqual(expect.arrayContaining(FIELDS.split(' ')));
  expect(first['runs.csv'].trim().split('\n')).toHaveLength(runs.length + 1);
}, 120_000);

test('threads do not change the result', async () => {
  const rows = Array.from({ length: 10_000 }, (_, index) => `${index % 20},${(index * index) % 37}`);
  const flags = [
    '--trace',
    fileWith('t.csv', `user,key\n${rows.join('\n')}`),
    '--policies',
    'lru',
    '--prefetch',
    'off',
    '--json',
  ];
  const one = await printedBy(define, [...flags, '--threads', '1']);
  expect(JSON.parse(one).runs).toHaveLength(4);
  expect((await daypack(['compare', ...flags, '--threads', '2'])).stdout).toBe(one);
}, 120_000);

test.each([
  [['--policies', 'lur'], /did you mean "lru"/],
  [['--trace', 'missing.csv'], /missing\.csv: there is no such file/],
  [['town', '--titles', 'off'], /--titles does not apply/],
  [['town', '--users', 'odd'], /--users does not apply/],
])('bad usage is refused with its cause: %j', async (flags, message) => {
  const refusal = await printedBy(define, [...flags, '--json']).catch((error) => error);
  expect([refusal instanceof InputError, refusal.message]).toEqual([true, expect.stringMatching(message)]);
});

test('bad usage exits with 2, and prints nothing on stdout', async () => {
  expect(await daypack(['compare', '--sizes', '4 apples', '--json'])).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/not a size/),
  });
});

const OWN_LRU = `export const settings = { touch: 1 };
export default ({ settings }) => {
  const order = new Set();
  return {
    added: (entry) => order.add(entry),
    touched: (entry) => settings.touch && order.delete(entry) && order.add(entry),
    removed: (entry) => order.delete(entry),
    victim: () => order.values().next().value,
  };
};`;

const withPolicy = (source, ...flags) => {
  const policies = `lru,${fileWith('Mine.mjs', source)}`;
  return daypack([
    'compare',
    'town',
    '--policies',
    policies,
    '--sizes',
    '4KiB',
    '--agents',
    '1',
    '--days',
    '1',
    '--threads',
    '1',
    '--prefetch',
    'off',
    ...flags,
  ]);
};

test('a policy of your own runs from its module, with its settings', async () => {
  const gain = async (...flags) =>
    JSON.parse((await withPolicy(OWN_LRU, '--json', ...flags)).stdout).runs[1].differences.lru.hitRatio;
  expect(await gain()).toBe(0);
  expect(await gain('--set', 'touch=0')).not.toBe(0);
});

test.each([
  ['export default 3', /Mine\.mjs: its default export must be a function/],
  [OWN_LRU.replace('order.values().next().value', 'undefined'), /Mine\.mjs: .*victim\(\) must return/],
  [OWN_LRU.replace('order.add(entry),', 'oops(entry),'), /Mine\.mjs:5: .*oops is not defined/],
])('a broken policy is refused by its file (%#)', async (source, message) => {
  expect(await withPolicy(source, '--json')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test('the terminal opens with the verdict', async () => {
  const stdout = await printedBy(define, [
    'town',
    '--threads',
    '1',
    '--days',
    '2',
    '--seeds',
    '2',
    '--agents',
    '2',
    '--policies',
    'lru,hybrid',
    '--sizes',
    '4KiB',
    '--out',
    scratch(),
  ]);
  expect(stdout).toMatch(/^With prefetch, .* hits at 4 KiB/s);
  expect(stdout).toMatch(/vs lru +vs hybrid.*4 agents in all.*lru keeps what was used last.*± is half/s);
});
