import { beforeAll, expect, test, vi } from 'vitest';
import { ManifestProvider } from '../../src/files/home/manifest-provider.js';
import { eventually } from '../support/agent-process.js';
import { heldPaths, writeTree } from '../support/trees.js';
import { household } from './support.js';

const SITE_VISIT = 'Site visit – Harbour St';
const CALL = 'Call w/ Meridian re: pump spec';
const HANDOVER = 'Cold Store handover: check RAMS.pdf';
const PASSPORT = 'Passport office: bring your documents';
const PROJECTS = [
  'Harbour St 12',
  'Cold Store',
  'Mill Lane',
  'Quarry',
  'Depot',
  'Bakery',
  'Clinic',
  'Old Forge',
];
const FILE_BYTES = 10_000;

const PATHS = [
  ...PROJECTS.flatMap((name) =>
    ['RAMS.pdf', 'Contract.pdf', 'Photos/IMG_1.jpg'].map((file) => `Projects/${name}/${file}`),
  ),
  ...['Meridian', 'Acme', 'Kestrel'].flatMap((name) =>
    ['Pump Specification v2.docx', 'Quote.pdf'].map((file) => `Clients/${name}/${file}`),
  ),
  ...Array.from({ length: 60 }, (_, index) => `Archive/${2015 + (index % 6)}/scan ${index}.pdf`),
];

function calendarOf(titles) {
  const events = titles.map((title, index) => {
    const start = new Date(Date.now() + (index + 1) * 3_600_000).toISOString().replace(/[-:]|\.\d+/g, '');
    return `BEGIN:VEVENT\nUID:${index}\nDTSTART:${start}\nDURATION:PT30M\nSUMMARY:${title}\nEND:VEVENT\n`;
  });
  return `BEGIN:VCALENDAR\n${events.join('')}END:VCALENDAR\n`;
}

// One desktop and one laptop, whose cache is a third of the documents, go through these in order.
const house = household();
const { path } = house;
const laptopOptions = { calendar: path('work.ics'), cacheBytes: (PATHS.length * FILE_BYTES) / 3 };
let desktop;
let laptop;

const chosenFor = ({ chosen }, title) =>
  chosen.filter(({ activity }) => activity === title).map((file) => file.path);
const under = (folder) => PATHS.filter((file) => file.startsWith(folder)).map((file) => `Documents/${file}`);

beforeAll(async () => {
  writeTree(path('Documents'), Object.fromEntries(PATHS.map((file) => [file, file.padEnd(FILE_BYTES)])));
  writeTree(path(), { 'work.ics': calendarOf([SITE_VISIT, CALL, HANDOVER, PASSPORT]) });
  desktop = await house.agent('desktop', { provide: path('Documents') });
  laptop = await house.agent('laptop', laptopOptions);
  await laptop.pair(desktop.invite().invite);
});

test('the first pack after pairing holds what each event points at, and names the event that points at nothing', async () => {
  const report = await laptop.pack();
  expect(report).toMatchObject({ ready: true, unmatched: [{ activity: PASSPORT }] });
  expect(chosenFor(report, SITE_VISIT).sort()).toEqual(under('Projects/Harbour St 12').sort());
  expect(chosenFor(report, CALL)).toEqual(under('Clients/Meridian'));
  expect(chosenFor(report, HANDOVER)[0]).toBe('Documents/Projects/Cold Store/RAMS.pdf');
  expect(chosenFor(report, HANDOVER).sort()).toEqual(under('Projects/Cold Store').sort());
  for (const file of report.chosen.filter(({ activity }) => activity !== null))
    expect(file).toMatchObject({ held: true, reason: expect.stringContaining('event') });
});

test('a file that is opened on the desktop comes to the laptop by itself', async () => {
  const { path: opened } = (await laptop.files.list('Documents/Archive')).find(({ held }) => !held);
  await desktop.files.open(opened);
  await eventually(async () => expect(await heldPaths(laptop)).toContain(opened));
});

test('a pin and a match that was turned down outlast a restart, which moves nothing', async () => {
  await expect(laptop.keep('Documents')).rejects.toMatchObject({ code: 'TOO_LARGE' });
  await laptop.keep('Documents/Archive/2016');
  await laptop.turnDown(SITE_VISIT, 'Documents/Projects/Harbour St 12');
  await laptop.pack();
  await laptop.stop();

  laptop = await house.agent('laptop', { ...laptopOptions, peers: desktop.addresses });
  await eventually(async () => expect(await laptop.pack()).toMatchObject({ ready: true, warnings: [] }));
  expect(chosenFor(await laptop.pack(), SITE_VISIT)).toEqual([]);
  expect(await heldPaths(laptop, 'Documents/Archive/2016')).toEqual(under('Archive/2016').sort());
  expect((await laptop.status()).blocks.receivedBytes).toBeLessThan(2 * FILE_BYTES);
});

test.each([
  ['pack', async (agent) => chosenFor(await agent.pack(), SITE_VISIT)],
  ['find', async (agent) => (await agent.find('harbour')).map((file) => file.path)],
])('%s waits for the names of a device that was paired a moment ago', async (name, pathsFrom) => {
  writeTree(path(), { 'words.ics': calendarOf([SITE_VISIT]) });
  const home = await house.agent(`${name}-home`, { provide: path('Documents/Projects') });
  const agent = await house.agent(name, { calendar: path('words.ics') });
  await agent.pair(home.invite().invite);
  expect(await pathsFrom(agent)).toContain('Projects/Harbour St 12/RAMS.pdf');
});

test("a home that is still being dialled is not asked for a whole folder's manifest", async () => {
  const home = await house.agent('dialled-home', { provide: path('Documents/Archive') });
  const first = await house.agent('dialling');
  await first.pair(home.invite().invite);
  await first.stop();
  const manifests = vi.spyOn(ManifestProvider.prototype, 'answer');
  const agent = await house.agent('dialling');
  expect(await agent.files.download('Archive')).toMatchObject({ sizeBytes: 60 * FILE_BYTES });
  expect(manifests).not.toHaveBeenCalled();
});
