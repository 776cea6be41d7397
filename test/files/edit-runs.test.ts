import { describe, expect, it } from 'vitest';
import { conflictPathOf, decideEdit } from '../../src/files/edits/decide.js';
import { runEdits } from '../support/faults/edit-run.js';

describe('the decision on an edit', () => {
  const [old, mine, theirs, unheard] = ['old', 'mine', 'theirs', 'unheard'].map((hash) => ({ hash }));

  it.each([
    ['a new file', [], 'nothing', 'nothing', 'write'],
    ['a save on the version at home', ['old'], old, 'nothing', 'write'],
    ['a save after one whose reply was lost', ['old', 'unheard'], unheard, 'nothing', 'write'],
    ['a save of what was deleted at home', ['old'], 'nothing', 'nothing', 'write'],
    ['the same change on both sides', ['old'], mine, 'nothing', 'same'],
    ['two different changes', ['old'], theirs, 'nothing', 'conflict'],
    ['two new files of one name', [], theirs, 'nothing', 'conflict'],
    ['a file where the home has a folder', ['old'], 'other', 'nothing', 'conflict'],
    ['a rename', ['old'], 'nothing', old, 'move'],
    ['a rename of what changed at home', ['old'], 'nothing', theirs, 'write'],
    ['a rename onto a name that is taken at home', ['old'], theirs, old, 'conflict'],
  ] as const)('for %s', (_, bases, target, source, decision) => {
    expect(decideEdit({ hash: 'mine', bases }, target, source)).toBe(decision);
  });

  it.each([
    ['w/plan.pdf', 'laptop', 1, 'w/plan (conflict from laptop 2027-03-01).pdf'],
    ['w/v1.2/README', 'laptop', 2, 'w/v1.2/README (conflict from laptop 2027-03-01 2)'],
    ['w/a.txt', '../../etc', 1, 'w/a (conflict from -etc 2027-03-01).txt'],
  ])('names the copy of %s from %s', (path, device, count, copy) => {
    expect(conflictPathOf(path, device, '2027-03-01', count)).toBe(copy);
  });
});

it('three devices that edit, crash and lose their links agree in the end, and lose no version', async () => {
  const runs = [];
  for (let seed = 0; seed < 5; seed++) runs.push(await runEdits(`edits ${seed}`));
  expect(runs.flatMap(({ violations }) => violations)).toEqual([]);
  for (const kind of ['renames', 'deletions', 'kills', 'cuts', 'conflicts'])
    expect(runs.some(({ counts }) => counts[kind] > 0)).toBe(true);
});

it.each([
  ['a file is saved at a path whose old file was renamed here and deleted at home', [2946]],
  ['a fetched version lands in the midst of a save', [1402, 1493, 6289, 6505]],
  ['a node crashes just after an eviction, and a new file takes the path', [3155, 6215, 9680]],
  ['a new file takes the path of one whose rename is on its way home', [2197, 4943]],
  ['a node crashes just after a file has arrived, and the file is touched', [9405]],
  ['a file that may not be the one that was arriving is moved, and a new one takes its path', [3844]],
])('loses no version when %s', async (_, seeds) => {
  for (const seed of seeds) expect((await runEdits(`edits ${seed}`)).violations).toEqual([]);
});
