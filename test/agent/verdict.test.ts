import { describe, expect, test } from 'vitest';
import { editWarnings } from '../../src/agent/hoard/edit-warnings.js';
import { assess } from '../../src/agent/hoard/needs/assess.js';
import { judge } from '../../src/agent/hoard/needs/judge.js';
import { verdictOf } from '../../src/agent/hoard/needs/verdict.js';
import { FileError } from '../../src/files/content/errors.js';
import { NoProviderError } from '../../src/model/errors.js';
import { MiB } from '../../src/model/limits.js';
import { HOUR_MS } from '../../src/util/clock.js';
import { MONDAY } from './world.js';

const at = (hours) => MONDAY + hours * HOUR_MS;
const slot = { start: at(10), end: at(11) };
const answer = (held, usableUntil = Infinity) => ({
  held,
  usableUntil,
  refreshAt: Infinity,
  entries: [],
  weightBytes: 9,
});
/** A file or a folder of so many MiB, of which some are held. */
const file = (size, heldSize = 0, more = {}) => ({
  ...answer(heldSize === size ? 'whole' : heldSize > 0 ? 'partial' : 'none'),
  weightBytes: size * MiB,
  listed: {
    lackingBytes: heldSize === size ? undefined : (size - heldSize) * MiB,
    heldWeightBytes: heldSize * MiB,
  },
  warnings: [],
  ...more,
});
const failed = (error, tooLarge) => ({ at: at(0), error, tooLarge });
const circumstances = { capacityBytes: 10 * MiB, zone: 'UTC', now: at(1) };

// biome-ignore format: one row for each case
test.each([
  ['a fresh answer', { holding: answer('whole') }, 'ready', /^$/],
  ['a held file with nobody in reach', { holding: file(5, 5), isReachable: false }, 'ready', /^$/],
  ['an answer that ends during the slot', { holding: answer('whole', at(10.5)) }, 'expires', /before the slot ends/],
  ['an answer that has expired', { holding: answer('whole', at(0.5)) }, 'expires', /expired .* before the slot starts/],
  ['nobody in reach', { holding: answer('none'), isReachable: false }, 'missing', /no provider in reach/],
  ['nobody has it', { holding: answer('none'), attempt: failed(new NoProviderError('', { code: 'ABSENT' })) }, 'missing', /check its name/],
  ['a provider that hung', { holding: file(5), attempt: failed(new FileError('UNREACHABLE', '')) }, 'missing', /did not answer in time/],
  ['a cause in the catalogue', { holding: file(5, 2, { remark: 'it keeps changing' }), attempt: failed(new FileError('UNREADABLE', 'x')) }, 'partial', /^it keeps changing$/],
  ['a newer version', { holding: file(5, 4) }, 'partial', /newest version is not all here/],
  ['a transfer under way', { holding: file(5, 1), isFetching: true }, 'partial', /being fetched/],
  ['a full disk', { holding: file(5), attempt: failed(new FileError('DISK_FULL', 'the disk is full')) }, 'missing', /disk is full/],
  ['a store that fails', { holding: file(5, 5), storeFailure: new Error('no space') }, 'partial', /outlast a restart/],
  ['more than the cache', { holding: file(11), enoughBytes: 14.2 * MiB }, 'too-large', /holds 10 MiB; raise the cache size to 15MiB$/],
  ['more than is left', { holding: file(5), leftBytes: MiB, freedAt: at(9) }, 'too-large', /leave 1 MiB; .* after Mon 2026-01-05 09:00/],
  ['an answer of unknown size', { holding: answer('none'), attempt: failed(new Error(), { bytes: 10 * MiB + 1 }) }, 'too-large', /over 10 MiB.*cache size$/],
  ['a large download on a metered link', { holding: file(5), hold: 'metered link' }, 'missing', /large downloads wait/],
  ['a small change on a metered link', { holding: file(5, 4.5), hold: 'metered link' }, 'partial', /not all here/],
])('%s', (_name, evidence, state, reason) => {
  const usual = { ...circumstances, slot, isReachable: true, leftBytes: 10 * MiB, freedAt: Infinity };
  expect(judge({ ...usual, ...evidence })).toMatchObject({ state, reason: expect.stringMatching(reason) });
});

describe('the room', () => {
  const judged = (rows, more = {}) => {
    const needs = rows.map(([path]) => ({ id: path, slot, item: { path, canReach: () => true } }));
    const attempts = { of: () => undefined };
    return assess(needs, new Map(rows), { ...circumstances, editBytes: 0, attempts, ...more });
  };
  const fits = (rows, more) => judged(rows, more).map(({ state }) => state !== 'too-large');

  // biome-ignore format: one row for each case
  test.each([
    ['a file that two needs share', [['a/x', file(6)], ['a/x', file(6)]], [true, true]],
    ['a file in a folder before it', [['a', file(9)], ['a/x', file(6)]], [true, true]],
    ['a file in a folder after it', [['a/b/x', file(6)], ['a/b', file(8)], ['a', file(9)]], [true, true, true]],
    ['a file in a folder that is too large', [['a', file(20)], ['a/x', file(6)], ['a/y', file(6)]], [false, true, false]],
    ['names that only start alike', [['a', file(6)], ['ab', file(6)]], [true, false]],
  ])('counts once %s', (_name, rows, expected) => expect(fits(rows)).toEqual(expected));

  test('the size that is named is enough for all needs and the unsent edits', () => {
    const rows = [
      ['a/x', file(6)],
      ['b', file(7)],
      ['a', file(12)],
    ];
    expect(judged(rows, { editBytes: MiB })[1].reason).toMatch(/raise the cache size to 20MiB$/);
    expect(fits(rows, { capacityBytes: 19 * MiB })).toEqual([true, true, true]);
    expect(fits(rows, { capacityBytes: 19 * MiB - 1 })).toContain(false);
  });
});

const ready = { label: 'a', state: 'ready', reason: '' };
const missing = (label) => ({ label, state: 'missing', reason: 'it is gone' });

// biome-ignore format: one row for each case
test.each([
  [{}, true, 'Ready: no activity in the next 24 h declares a need.'],
  [{ needs: [ready] }, true, 'Ready: 1 need packed for the next 24 h (2 MiB).'],
  [{ needs: [ready], unmatched: ['Gym', 'Gym'] }, true, 'Ready: 1 need packed for the next 24 h (2 MiB). Nothing is packed for "Gym".'],
  [{ needs: [ready], warnings: ['desk is silent', 'desk is silent'], sources: [{ name: 'desk', checkedAt: at(-2) }] }, true,
    'Ready: 1 need packed for the next 24 h (2 MiB). Warning: desk is silent. Last checked: desk 3 h ago.'],
  [{ needs: [ready, missing('b'), missing('c\n')] }, false, 'Not ready: 1 of 3 needs packed for the next 24 h. Missing: b, c\\u000a: it is gone.'],
])('the verdict of %j', (findings, isReady, verdict) => {
  const usual = { needs: [], sizeBytes: 2 * MiB, unmatched: [], warnings: [], sources: [], spanMs: 24 * HOUR_MS, now: at(1) };
  expect(verdictOf({ ...usual, ...findings })).toMatchObject({ ready: isReady, verdict });
});

test('the warnings tell what has not gone home, and name each conflict', () => {
  const edit = (path, state, cause = null, copy = null) => ({ path, state, cause, copy });
  expect(
    editWarnings([
      edit('w/a', 'waiting'),
      edit('w/b', 'waiting'),
      edit('w/c', 'sent'),
      edit('x/d', 'refused', 'its home takes no edits'),
      edit('w/e', 'conflict', null, 'w/e (conflict)'),
    ]),
  ).toEqual([
    '2 edits have not gone home yet (w/a, w/b)',
    '1 edit has not gone home yet (x/d): its home takes no edits',
    expect.stringMatching(/^w\/e is in conflict.* w\/e \(conflict\)$/),
  ]);
});
