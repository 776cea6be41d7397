import { appendFileSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Chooser } from '../../src/agent/hoard/choose/chooser.js';
import { createAgent } from '../../src/node/create-agent.js';
import { fileWith } from '../lab/files.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { heldPaths, textOf, visitNeeding, writeTree } from '../support/trees.js';

const KiB = 1024;
const sized = (kib, letter) => letter.repeat(kib * KiB);
const OFFICE = {
  'Projects/Harbour St 12/plan.pdf': sized(20, 'a'),
  'Projects/Harbour St 12/survey.pdf': sized(20, 'b'),
  'Projects/Cold Store/RAMS.pdf': sized(20, 'c'),
  'Admin/budget.xlsx': sized(10, 'd'),
  'Admin/holidays.txt': sized(10, 'e'),
  'Films/talk.mp4': sized(300, 'f'),
  'Films/tour.mp4': sized(300, 'g'),
};
const HARBOUR = ['w/Projects/Harbour St 12/plan.pdf', 'w/Projects/Harbour St 12/survey.pdf'];

/** A calendar whose events, each a title and a description, are an hour apart from two hours on. */
function calendarOf(...events) {
  const at = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString().replace(/[-:]|\.\d+/g, '');
  const lines = events.flatMap(([title, description = ''], index) => [
    ...['BEGIN:VEVENT', `UID:e${index}`, `SUMMARY:${title}`, `DESCRIPTION:${description}`],
    ...[`DTSTART:${at(index + 2)}`, `DTEND:${at(index + 2.5)}`, 'END:VEVENT'],
  ]);
  return fileWith('work.ics', ['BEGIN:VCALENDAR', 'VERSION:2.0', ...lines, 'END:VCALENDAR', ''].join('\r\n'));
}

async function start(options) {
  const agent = await createAgent({ dht: false, ...options });
  onTestFinished(agent.stop);
  return agent;
}

/** A desktop that provides the office as `w`, and a paired laptop that knows its files. */
async function office(options = {}, files = OFFICE) {
  const root = writeTree(join(scratch(), 'w'), files);
  const desktop = await start({ provide: root, suggest: false, acceptEdits: true });
  const settings = { data: scratch(), cacheBytes: 200 * KiB, ...options };
  const laptop = await start(settings);
  await laptop.pair(desktop.invite().invite);
  await eventually(async () => expect(await laptop.files.list()).toHaveLength(Object.keys(files).length));
  const restartOffline = async (more = {}) => {
    await Promise.all([desktop.stop(), laptop.stop()]);
    return start({ ...settings, ...more });
  };
  return { root, desktop, laptop, restartOffline };
}

const chosenFor = ({ chosen }, activity) =>
  chosen
    .filter((file) => file.activity === activity)
    .map(({ path }) => path)
    .sort();

describe('a calendar with no declared needs', () => {
  test('is packed unasked, and the verdict tells what was chosen and for what nothing was', async () => {
    const { laptop, restartOffline } = await office({
      calendar: calendarOf(['Site visit – Harbour St'], ['Dentist']),
    });
    const heard = [];
    laptop.on('verdict', ({ headline }) => heard.push(headline));
    await eventually(async () => expect(await heldPaths(laptop)).toHaveLength(5));
    await eventually(() =>
      expect(heard.at(-1)).toMatch(/^Ready: 1 need .*\(40 KiB\)\. Nothing is packed for "Dentist"/),
    );

    const report = await (await restartOffline()).pack();
    expect(report).toMatchObject({
      ready: true,
      unmatched: [{ activity: 'Dentist' }],
      guesses: { heldCount: 3 },
    });
    expect(chosenFor(report, 'Site visit – Harbour St')).toEqual(HARBOUR);
    expect(report.verdict).toMatch(/Warning: .* Last checked: /);
  });

  test('warns that an event may point at files that could not be seen', async () => {
    const { root, laptop, desktop } = await office({ calendar: calendarOf(['Quarry Lane']) });
    expect((await laptop.pack()).warnings).toEqual([]);
    renameSync(root, `${root}-moved`);
    expect((await laptop.pack()).warnings).toEqual([expect.stringMatching(/not where it was/)]);
    renameSync(`${root}-moved`, root);
    expect((await laptop.pack()).warnings).toEqual([]);
    await desktop.stop();
    await eventually(async () => expect((await laptop.pack()).verdict).toMatch(/Warning: .* is off/));
    await laptop.unpair(desktop.peerId);
    expect((await laptop.pack()).warnings).toEqual([]);
  });

  test('is not ready while a chosen file is lacking', async () => {
    const calendar = calendarOf(['Harbour St']);
    const { laptop } = await office({ calendar, prefetch: false, suggest: true });
    expect(await laptop.pack({ check: true })).toMatchObject({
      ready: false,
      matches: [{ fileCount: 2, heldCount: 0 }],
    });
    const { ready, chosen } = await laptop.pack();
    expect([ready, chosen.length, chosen.every(({ held }) => held)]).toEqual([true, 5, true]);
  });

  test('keeps a match turned down when the event is retitled and the node restarted', async () => {
    const { laptop, restartOffline } = await office({ calendar: calendarOf(['Harbour St']) });
    laptop.turnDown('harbour st', HARBOUR[0]);
    expect(() => laptop.turnDown('Harbor St', HARBOUR[0])).toThrow(/did you mean "Harbour St"/);
    expect(chosenFor(await laptop.pack(), 'Harbour St')).toEqual([HARBOUR[1]]);
    const again = await restartOffline({ calendar: calendarOf(['Harbour St again']) });
    expect(chosenFor(await again.pack(), 'Harbour St again')).toEqual([HARBOUR[1]]);
    again.turnDown('Harbour St again', HARBOUR[0], { undo: true });
    expect([chosenFor(await again.pack(), 'Harbour St again'), again.turnedDown()]).toEqual([HARBOUR, []]);
  });

  test('with suggestions off gets only what an event spells out, which stays a need once deleted', async () => {
    const calendar = calendarOf(['Harbour St', 'Bring budget.xlsx and nowhere.pdf']);
    const { root, laptop, restartOffline } = await office({ calendar, suggest: false });
    expect(await laptop.pack()).toMatchObject({
      ready: true,
      chosen: [],
      warnings: [expect.stringMatching(/names nowhere.pdf, which no/)],
      needs: [{ need: 'w/Admin/budget.xlsx' }],
    });
    expect(await heldPaths(laptop)).toEqual(['w/Admin/budget.xlsx']);
    renameSync(join(root, 'Admin/budget.xlsx'), join(root, 'Films/budget.xlsx'));
    await eventually(async () =>
      expect(await laptop.pack()).toMatchObject({ ready: true, needs: [{ need: 'w/Films/budget.xlsx' }] }),
    );
    rmSync(join(root, 'Films/budget.xlsx'));
    const lost = {
      ready: false,
      needs: [{ need: 'w/Films/budget.xlsx', reason: expect.stringMatching(/deleted/) }],
    };
    expect(await laptop.pack()).toMatchObject(lost);
    expect(await (await restartOffline()).pack()).toMatchObject(lost);
  });
});

describe('guesses', () => {
  test('wait on a metered link', async () => {
    const { laptop } = await office({ beliefs: { metered: true } });
    expect((await laptop.pack()).guesses).toMatchObject({ fileCount: 5, heldCount: 0 });
    laptop.setBeliefs({ metered: false });
    await eventually(async () => expect(await heldPaths(laptop)).toHaveLength(5));
  });

  test('give way to what the owner opens, and do not push it out again', async () => {
    const { laptop } = await office({ cacheBytes: 340 * KiB });
    await laptop.pack();
    await laptop.files.download('w/Films/tour.mp4');
    await laptop.pack();
    expect(await heldPaths(laptop)).toContain('w/Films/tour.mp4');
    const before = (await laptop.status()).stats.bytesFetched;
    await laptop.pack();
    expect((await laptop.status()).stats.bytesFetched).toBe(before);
  });

  test('take in a saved file at once, and choose anew only after a time that grows with the tree', async () => {
    const many = Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`Old/${index}.bin`, '']));
    const { root, laptop } = await office({ calendar: calendarOf(['Harbour St']) }, { ...OFFICE, ...many });
    await laptop.pack();
    const savedAt = Date.now();
    const choose = vi.spyOn(Chooser.prototype, 'choose');
    onTestFinished(() => choose.mockRestore());
    const arrived = [];
    laptop.on('file', ({ path }) => arrived.push(path));
    for (const path of [HARBOUR[0], 'w/Admin/budget.xlsx']) appendFileSync(join(root, '..', path), 'more');
    await eventually(() => expect(arrived.sort()).toEqual(['w/Admin/budget.xlsx', HARBOUR[0]]));
    await eventually(() => expect(choose).toHaveBeenCalled());
    expect(choose.mock.calls[0][0].now - savedAt).toBeGreaterThanOrEqual(500 * 6);
  });
});

test('a file in the working folder that nothing wants is kept current, but not on a metered link', async () => {
  const folder = join(scratch(), 'Daypack');
  const { root, laptop } = await office({ folder, suggest: false, beliefs: { metered: true } });
  const here = () => readFileSync(join(folder, 'w/Admin/budget.xlsx'), 'utf8');
  await laptop.files.download('w/Admin/budget.xlsx');
  writeTree(root, { 'Admin/budget.xlsx': 'newer' });
  await eventually(async () => expect((await laptop.files.list('w/Admin'))[0].outdated).toBe(true));
  await laptop.pack();
  expect(here()).toBe(OFFICE['Admin/budget.xlsx']);
  laptop.setBeliefs({ metered: false });
  await eventually(() => expect(here()).toBe('newer'));
});

test('an unsent edit takes its room first, and the verdict tells of it', async () => {
  const profile = fileWith('me.ttl', visitNeeding('dp:file "w/Projects"'));
  const laptop = await (await office({ profile, prefetch: false })).restartOffline();
  await laptop.files.write('w/photo.jpg', new Uint8Array(180 * KiB));
  expect(await laptop.pack()).toMatchObject({
    needs: [{ state: 'too-large', reason: expect.stringMatching(/raise the cache size to 24\dKiB/) }],
    warnings: expect.arrayContaining([
      expect.stringMatching(/^1 edit has not gone home yet \(w\/photo.jpg\)/),
    ]),
  });
});

describe('keep and free', () => {
  test('a pin outlasts a restart and is never evicted', async () => {
    const { laptop, restartOffline } = await office({ cacheBytes: 400 * KiB });
    expect(await laptop.keep('w/Films/talk.mp4')).toEqual({ path: 'w/Films/talk.mp4', sizeBytes: 300 * KiB });
    expect(await textOf(laptop.files.open('w/Films/tour.mp4'))).toBe(OFFICE['Films/tour.mp4']);
    const again = await restartOffline();
    expect(await again.kept()).toMatchObject([{ path: 'w/Films/talk.mp4', state: 'ready' }]);
    expect((await again.room()).shares[0]).toMatchObject({ claim: 'kept', name: 'w/Films/talk.mp4' });
    await expect(again.keep('w/Films/none.mp4')).rejects.toThrow(/is pinned, but not all here/);
    expect(await again.verdict()).toMatchObject({ ready: false, needCount: 2 });
    await again.free('w/Films/none.mp4');
    expect((await again.verdict()).ready).toBe(true);
  });

  test('a pin that cannot fit is refused with a size that does', async () => {
    const profile = fileWith('me.ttl', visitNeeding('dp:file "w/Projects", "w/Films/talk.mp4"'));
    const { laptop } = await office({ profile });
    const { code, message } = await laptop.keep('w/Films').catch((error) => error);
    expect([code, await laptop.kept()]).toEqual(['TOO_LARGE', []]);
    const enoughKiB = Number(/raise the cache size to (\d+)KiB$/.exec(message)[1]);
    expect(enoughKiB).toBeLessThan(700);
    const larger = (await office({ profile, cacheBytes: enoughKiB * KiB })).laptop;
    await larger.keep('w/Films');
    expect((await larger.pack()).ready).toBe(true);
  });

  test('what is freed is not guessed again, and is still found and explained offline', async () => {
    const { laptop, restartOffline } = await office();
    await laptop.pack();
    expect(await laptop.explainFile('w/Admin/budget.xlsx')).toMatchObject({ held: 'whole', claim: 'guess' });
    await laptop.keep('w/Admin');
    await expect(laptop.free('w/Admin/budget.xlsx')).rejects.toThrow(/kept as a part of w\/Admin/);
    expect((await laptop.free('w/Admin')).freedBytes).toBeGreaterThanOrEqual(20 * KiB);
    await laptop.pack();
    expect(await heldPaths(laptop, 'w/Admin')).toEqual([]);
    const again = await restartOffline();
    expect(await again.find('budget')).toEqual([
      { path: 'w/Admin/budget.xlsx', sizeBytes: 10 * KiB, held: false },
    ]);
    expect((await again.explainFile('w/Admin/budget.xlsx')).text).toMatch(/^not here: you freed it/);
    await expect(again.free('w/Admn')).rejects.toThrow(/nothing is known/);
  });
});

test('each need that is not ready has its own cause, and an unmounted folder is a warning', async () => {
  const profile = fileWith('me.ttl', visitNeeding('dp:file "w/Admin", "w/Admn", "w/Films"'));
  const { root, laptop } = await office({ profile, suggest: false });
  const reasons = async () =>
    Object.fromEntries(
      (await laptop.pack()).needs.map(({ need, state, reason }) => [need, `${state} ${reason}`]),
    );
  expect(await reasons()).toEqual({
    'w/Admin': 'ready ',
    'w/Admn': expect.stringMatching(/^missing .*w\/Admin/),
    'w/Films': expect.stringMatching(
      /^too-large .*the cache holds 200 KiB; raise the cache size to 6\d\dKiB/,
    ),
  });
  renameSync(root, `${root}-away`);
  mkdirSync(root);
  const { needs, warnings } = await laptop.pack({ check: true });
  expect([needs.find(({ need }) => need === 'w/Admin').state, warnings.length > 0]).toEqual(['ready', true]);
});
