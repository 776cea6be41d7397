import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { eventually } from '../support/agent-process.js';
import { readTree, visitNeeding, writeTree } from '../support/trees.js';
import { household } from './support.js';

const FILES = {
  'both.txt': 'as packed',
  'deleted at home.txt': 'as packed',
  'draft.txt': 'to be renamed',
  'notes.txt': 'as packed',
  'report.docx': 'as packed',
  'unwanted.txt': 'as packed',
};

// One desktop and one laptop go through these in order.
const house = household();
const { path } = house;
const work = (name) => path('work/site', name);
const startDesktop = () => house.agent('desktop', { provide: path('site'), acceptEdits: true });
const startLaptop = () => house.process('laptop', '--profile', path('me.ttl'), '--folder', path('work'));
let desktop;
let laptop;

const statesOf = ({ edits }) => Object.fromEntries(edits.map((edit) => [edit.path, edit.state]));

beforeAll(async () => {
  writeTree(path('site'), FILES);
  writeTree(path(), { 'me.ttl': visitNeeding('dp:file "site"') });
  [desktop, laptop] = await Promise.all([startDesktop(), startLaptop()]);
  await laptop.run('pair', desktop.invite().invite);
});

test('the evening before, what is packed lies in the working folder', async () => {
  expect(await laptop.json('pack')).toMatchObject({ ready: true });
  expect(readTree(work(''))).toEqual(FILES);
});

test('on site, edits wait, are named by the verdict, and are not freed', async () => {
  await desktop.stop();
  // An office suite saves through a temporary file and two renames, with its lock file beside them.
  writeTree(work(''), { '~$report.docx': 'lock', '~WRD0001.tmp': 'written on site' });
  renameSync(work('report.docx'), work('~WRL0002.tmp'));
  renameSync(work('~WRD0001.tmp'), work('report.docx'));
  rmSync(work('~WRL0002.tmp'));
  writeTree(work(''), {
    'both.txt': 'on site',
    'deleted at home.txt': 'on site',
    'photos/gate.jpg': 'photo',
  });
  renameSync(work('draft.txt'), work('final.txt'));
  rmSync(work('unwanted.txt'));
  await eventually(async () =>
    expect(statesOf(await laptop.json('edits'))).toMatchObject({
      'site/final.txt': 'waiting',
      'site/photos/gate.jpg': 'waiting',
      'site/report.docx': 'waiting',
    }),
  );
  await laptop.run('free', 'site/report.docx');
  expect(readFileSync(work('report.docx'), 'utf8')).toBe('written on site');
  expect((await laptop.run('pack', '--check')).stdout).toMatch(/not gone home/);
});

test('at home again, after a kill, every edit arrives and a conflict keeps both versions on both devices', async () => {
  await laptop.stop('SIGKILL');
  writeFileSync(work('notes.txt'), 'while the node was stopped');
  writeFileSync(path('site/both.txt'), 'at home');
  rmSync(path('site/deleted at home.txt'));
  [desktop, laptop] = await Promise.all([startDesktop(), startLaptop()]);

  const copy = await eventually(() => {
    const copies = Object.keys(readTree(path('site'))).filter((name) => name.includes('conflict'));
    expect(copies).toEqual([expect.stringMatching(/^both \(conflict from .+ \d{4}-\d\d-\d\d\)\.txt$/)]);
    return copies[0];
  });
  const atLast = {
    'both.txt': 'at home',
    [copy]: 'on site',
    'deleted at home.txt': 'on site',
    'final.txt': 'to be renamed',
    'notes.txt': 'while the node was stopped',
    'photos/gate.jpg': 'photo',
    'report.docx': 'written on site',
    // Nothing was deleted at home, and the visit still needs it.
    'unwanted.txt': 'as packed',
  };
  await eventually(() => expect(readTree(path('site'))).toEqual(atLast));
  await eventually(() => expect(readTree(work(''))).toEqual({ ...atLast, '~$report.docx': 'lock' }));
  expect((await laptop.run('status')).stdout).toContain(copy);
  const { previous } = desktop.files.edits().find((edit) => edit.path === 'site/report.docx');
  expect(readFileSync(previous, 'utf8')).toBe('as packed');
});
