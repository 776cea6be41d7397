import { describe, expect, test } from 'vitest';
import { DAY, KB, NOW, OFFICE, pathsOf, rig } from './support.js';

const short = (paths) => paths.map((path) => path.replace(/^Documents\/(Projects\/|Clients\/)?/, ''));
const TEAMS = [
  'Microsoft Teams meeting',
  'Join on your computer, mobile app or room device',
  'Click here to join the meeting',
  'Download Teams | Join on the web',
  'Learn More | Meeting options',
];

describe('an event points at', () => {
  const { forEvent } = rig(OFFICE);
  const PUMP = 'Meridian Water Ltd/Technical/Pump_Specification_v2.docx';

  test.each([
    ['Site visit – Harbour St', ['Harbour St 12']],
    ['site visit harbor street 12, harbour', ['Harbour St 12']],
    ['Call w/ Meridian re: pump spec', [PUMP, 'Meridian Water Ltd']],
    [
      'Cold Store handover: check RAMS.pdf',
      ['Cold Store/RAMS.pdf', 'Cold Store/Handover checklist.docx', 'Cold Store'],
    ],
    [{ title: 'Cold Store', mentions: ['check RAMS.pdf'] }, ['Cold Store/RAMS.pdf', 'Cold Store']],
    ['Meridian pricing negotiation, contracts', ['Meridian Water Ltd/Contract.pdf', 'Meridian Water Ltd']],
    ['Meridian price talks in Hull and York', ['Meridian Water Ltd']],
    ['2026-014 progress', ['2026-014 Lakeside']],
    ['COLDSTORE snagging', ['Cold Store']],
    ['Kings Road', ['Kings Rd depot']],
    ["St John's church survey", ['StJohnsChurch']],
    ['Mueller Backerei', ['Müller Bäckerei']],
    ['OBrien kick-off', ["O'Brien & Sons"]],
    ['J2231 progress', ['J2231 Water tower']],
    ['東京タワーの打ち合わせ', ['東京タワー改修']],
    ['Renew insurance policy', ['Admin/InsurancePolicies2026.pdf']],
    ['Q3 forecasts', ['Admin/Q3 forecast.xlsx']],
    ['Northgate and Elm Court', ['Elm Court', 'Northgate']],
    ['Northgate drawings', ['Northgate/Drawings', 'Northgate']],
    [{ title: 'Inspection', location: 'Quarry Lane, Leeds LS1 4AB' }, ['Quarry Lane']],
    [{ title: 'Catch-up', guests: ['Jo Park <jo@borealis.example>'], mentions: TEAMS }, ['Borealis']],
    [
      { title: 'Prep', mentions: ['Hi all, we will go over the ferry terminal before Friday.'] },
      ['Ferry terminal'],
    ],
  ])('%j', async (event, matches) => {
    expect(short((await forEvent(event)).matches)).toEqual(matches);
  });

  test.each([
    'Passport office: bring your documents',
    { title: 'Passport office', mentions: ['bring your documents'] },
    'Lunch',
    '1:1',
    'School run',
    'Review drawings',
    'Projects',
    'Dentist',
    'Car service',
    { title: 'All hands', mentions: ['We will cover results, hiring and some admin questions.'] },
    '',
    { title: 'Weekly team meeting', location: 'Microsoft Teams Meeting', mentions: TEAMS },
    { title: '1:1 Anna / Sam', location: 'Room 4', guests: ['Sam Hall', 'Tom Reed <tom@gmail.com>'] },
  ])('nothing: %j', async (event) => {
    expect(await forEvent(event)).toMatchObject({ matches: [], named: [], files: [] });
  });
});

test('initials that an ampersand joins are one word', async () => {
  const { forEvent } = rig([...OFFICE, 'Documents/Clients/AT&T/Contract.pdf']);
  expect(short((await forEvent('AT&T call')).matches)).toEqual(['AT&T']);
});

describe('in a script without spaces, an event points at', () => {
  const folders = ['東京駅改修', '大阪城ホール', '学校改修', '北京站改造', '上海港仓库', '서울역보수공사'];
  const { forEvent } = rig([...OFFICE, ...folders.map((folder) => `Documents/Projects/${folder}/RAMS.pdf`)]);

  test.each([
    ['東京駅 打ち合わせ', ['東京駅改修']],
    ['東京駅の打ち合わせ', ['東京駅改修']],
    ['大阪城で現場確認', ['大阪城ホール']],
    ['北京站项目会议', ['北京站改造']],
    ['去上海港现场检查', ['上海港仓库']],
    ['서울역 현장 방문', ['서울역보수공사']],
    ['子供の学校の運動会', []],
    ['和朋友去北京吃烤鸭', []],
    ['歯医者の予約', []],
  ])('%s: %j', async (event, matches) => {
    expect(short((await forEvent(event)).matches)).toEqual(matches);
  });
});

describe('what an event spells out', () => {
  const { forEvent } = rig([
    'course/week3/slides.pdf',
    'course/week4/slides.pdf',
    'course/notes/a.txt',
    'Drawings/Site plan (v2).pdf',
    'Drawings/plan.pdf',
    { path: 'Drawings/Café.docx', paired: false },
  ]);

  test.each([
    ['Read course/week3/slides.pdf.', ['course/week3/slides.pdf']],
    ['Bring the drawings, and take notes', ['Drawings']],
    ['See "site plan (v2).pdf" and notes/', ['Drawings/Site plan (v2).pdf', 'course/notes']],
    ['course/week3/ first', ['course/week3']],
    ['C:\\Users\\me\\course\\week4', ['course/week4']],
    ['slides.pdf', ['course/week3/slides.pdf', 'course/week4/slides.pdf']],
    ['course/week9/slides.pdf, floor-plan.pdf, discourse, course@example.org', []],
    ['Open Cafe\u0301.docx first', ['Drawings/Café.docx']],
  ])('%s', async (line, paths) => {
    const { named, matches } = await forEvent({ title: 'a', mentions: [line] }, { roomBytes: 1e6 });
    expect(named.toSorted()).toEqual(paths);
    if (paths.length > 0) expect(matches.toSorted()).toEqual(paths);
  });

  test('stays a need when it is a file with no room', async () => {
    expect(await forEvent('Print plan.pdf', { roomBytes: KB })).toMatchObject({
      named: ['Drawings/plan.pdf'],
      files: [],
      leftOut: { fileCount: 1, weightBytes: 10 * KB },
    });
  });

  test('may be the only provided folder, if that fits', async () => {
    const only = rig(['Drawings/a.pdf', 'Drawings/b.pdf']);
    expect((await only.forEvent('Bring the drawings', { roomBytes: 20 * KB })).named).toEqual(['Drawings']);
    expect((await only.forEvent('Bring the drawings', { roomBytes: 19 * KB })).matches).toEqual([]);
  });
});

test('a match that does not fit gives its likeliest files, and counts the rest', async () => {
  const recent = { path: 'Documents/Clients/Meridian Water Ltd/Quote.pdf', modifiedAt: NOW - 2 * DAY };
  const { files, leftOut } = await rig([...OFFICE, recent]).forEvent('Meridian pump spec', {
    roomBytes: 20 * KB,
  });
  expect(files).toMatchObject([
    {
      path: expect.stringContaining('Meridian Water Ltd/Technical/Pump'),
      reason: "the event's title matches its name",
    },
    { path: recent.path, reason: `the event's title matches its folder "Meridian Water Ltd"` },
  ]);
  expect(leftOut).toEqual({ fileCount: 3, weightBytes: 30 * KB });
});

test('a large match leaves room for the small one of another event, and none for guesses', async () => {
  const large = Array.from({ length: 60 }, (_, n) => `Documents/Projects/Northgate/scan ${n}.pdf`);
  const events = [{ title: 'Northgate' }, { title: 'Acme' }];
  const choice = await rig([...OFFICE, ...large]).choose({ events, roomBytes: 200 * KB });
  expect(choice.events.map(({ files }) => files.length)).toEqual([16, 4]);
  expect(choice.guesses).toEqual([]);
});

test('a match that is turned down is not chosen, even as a guess', async () => {
  const isRefused = (path, event) => event !== undefined && path.includes('Northgate');
  const { events, guesses } = await rig(OFFICE).choose({
    events: [{ title: 'Northgate' }],
    isRefused,
    roomBytes: 50 * KB,
  });
  expect(events[0].matches).toEqual([]);
  expect(pathsOf(guesses).filter((path) => path.includes('Northgate')).length).toBeLessThan(2);
});

test("a stranger's files are neither matched by words nor guessed at", async () => {
  const choice = await rig(OFFICE.map((path) => ({ path, paired: false }))).choose({
    events: [{ title: 'Northgate' }],
  });
  expect(choice).toMatchObject({ events: [{ matches: [] }], guesses: [] });
});
