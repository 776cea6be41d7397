import { existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { createAgent } from '../../src/node/create-agent.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { writeTree } from '../support/trees.js';
import { webServer } from '../web/web-server.js';

async function start(options = {}) {
  const agent = await createAgent({
    data: scratch(),
    savedSettings: true,
    dht: false,
    onProblem() {},
    ...options,
  });
  onTestFinished(agent.stop);
  return agent;
}

function folderOf(files, folder = join(scratch(), 'work')) {
  return writeTree(folder, files);
}

function calendarOf(title) {
  const stamp = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString().replace(/[-:]|\.\d+/g, '');
  const event = `UID:${title}\nSUMMARY:${title}\nDTSTART:${stamp(-1)}\nDTEND:${stamp(1)}`;
  return `BEGIN:VCALENDAR\nVERSION:2.0\nBEGIN:VEVENT\n${event}\nEND:VEVENT\nEND:VCALENDAR\n`;
}

const read = (...names) => readFileSync(join(...names), 'utf8');
const bytesOf = (text) => new TextEncoder().encode(text);
const statesOf = (agent) => Object.fromEntries(agent.files.edits().map(({ path, state }) => [path, state]));
const eventsOf = async (agent) => (await agent.status()).activities.map(({ name }) => name).sort();

it('shares and un-shares folders while it runs, each with its own switch for edits, and loses nothing', async () => {
  const [data, working] = [scratch(), scratch()];
  const first = folderOf({ 'plan.txt': 'plan', 'old/notes.txt': 'notes' });
  const second = folderOf({ 'list.txt': 'list' }, join(scratch(), 'usb', 'work'));
  const [home, laptop] = await Promise.all([start({ data }), start({ folder: working })]);
  await laptop.pair(home.invite().invite);
  const both = [{ path: first, acceptEdits: true }, { path: second }];
  await home.changeSettings({ provide: both });
  await eventually(() => Promise.all([laptop.keep('work'), laptop.keep('work (usb)')]));
  await laptop.files.write('work (usb)/list.txt', bytesOf('longer list'));
  await laptop.files.write('work/plan.txt', bytesOf('second plan'));
  await eventually(() =>
    expect(statesOf(laptop)).toEqual({ 'work/plan.txt': 'sent', 'work (usb)/list.txt': 'refused' }),
  );
  expect([read(first, 'plan.txt'), read(second, 'list.txt')]).toEqual(['second plan', 'list']);

  await home.changeSettings({ provide: [{ path: second, acceptEdits: true }] });
  await eventually(() => expect(read(second, 'list.txt')).toBe('longer list'));
  await laptop.files.write('work/plan.txt', bytesOf('third plan'));
  await eventually(() =>
    expect(laptop.files.edits()[0].cause).toMatch(/no longer provided|no provided folder/),
  );
  expect([read(first, 'plan.txt'), read(working, 'work/old/notes.txt')]).toEqual(['second plan', 'notes']);

  await home.changeSettings({ provide: both.toReversed() });
  await eventually(() => expect(read(first, 'plan.txt')).toBe('third plan'));
  expect([readdirSync(first).sort(), read(working, 'work/old/notes.txt')]).toEqual([
    ['old', 'plan.txt'],
    'notes',
  ]);

  await home.stop();
  const names = (await (await start({ data })).status()).provides.map(({ path, source }) => [path, source]);
  expect(names).toEqual([
    ['work (usb)', second],
    ['work', first],
  ]);
});

it('moves the working folder with its unsent edits, gives it up, and takes one again', async () => {
  const [homeData, data, disk] = [scratch(), scratch(), scratch()];
  const [before, after, taken, last] = ['before', 'after', 'taken', 'last'].map((name) => join(disk, name));
  const source = folderOf({ 'a/plan.txt': 'plan', 'big.txt': 'x'.repeat(2_500_000), 'empty.txt': '' });
  let home = await start({ data: homeData, provide: source, acceptEdits: true });
  folderOf({ 'mine.txt': 'mine' }, before);
  let laptop = await start({ data, folder: before });
  await laptop.pair(home.invite().invite);
  await eventually(() => laptop.keep('work'));
  await eventually(() => expect(statesOf(laptop)).toEqual({ 'mine.txt': 'refused' }));
  await home.stop();
  writeFileSync(join(before, 'work/a/plan.txt'), 'edited');

  folderOf({ 'work/big.txt': 'another file' }, taken);
  await expect(laptop.changeSettings({ folder: taken })).rejects.toThrow(/has a work\/big.txt already/);
  expect(readdirSync(taken, { recursive: true }).sort()).toEqual(['work', 'work/big.txt']);
  await expect(laptop.changeSettings({ folder: join(before, 'in') })).rejects.toThrow(/in or around/);
  folderOf({ 'work/a/.~lock.plan.txt#': '' }, before);
  await expect(laptop.changeSettings({ folder: after })).rejects.toThrow(/plan.txt is open in an app/);
  expect([laptop.settings().folder, existsSync(after)]).toEqual([before, false]);
  rmSync(join(before, 'work/a/.~lock.plan.txt#'));

  await laptop.changeSettings({ folder: after });
  expect(readdirSync(before)).toEqual(['mine.txt']);
  await laptop.stop();
  laptop = await start({ data });
  expect([read(after, 'work/a/plan.txt'), statesOf(laptop)]).toEqual([
    'edited',
    { 'work/a/plan.txt': 'waiting' },
  ]);

  await laptop.changeSettings({ folder: null });
  expect([readdirSync(after), statesOf(laptop)]).toEqual([['work'], { 'work/a/plan.txt': 'waiting' }]);
  await laptop.changeSettings({ folder: last });
  await eventually(() => expect(read(last, 'work/big.txt')).toBe(read(source, 'big.txt')));
  home = await start({ data: homeData, provide: source, acceptEdits: true });
  await eventually(() => expect(read(source, 'a/plan.txt')).toBe('edited'));
  await eventually(() => expect(read(last, 'work/a/plan.txt')).toBe('edited'));
  expect(readdirSync(join(source, 'a'))).toEqual(['plan.txt']);
});

it('takes calendars, sites and room at once, and changes nothing if any part is refused', async () => {
  const { origin: site } = await webServer(({ url }, response) => {
    if (url === '/secret.ics') response.end(calendarOf('Survey'));
    else response.writeHead(200, { 'content-type': 'text/html' }).end('<h1>Sign in</h1>');
  });
  const data = scratch();
  const files = folderOf({ 'own.ics': calendarOf('Lunch'), 'photo.ics': 'not a calendar' });
  const agent = await start({ data, savedSettings: false });
  const calendars = [`${site}/secret.ics`, join(files, 'own.ics')];
  const change = { calendars, gateway: [site], cacheBytes: 5_000_000 };

  const before = agent.settings();
  for (const [wrong, reason] of [
    [{ calendars: [`${site}/secret-login`] }, /^(?!.*secret).*page for signing in/],
    [{ calendars: ['example.org/secret.ics'] }, /^(?!.*secret).*starts with https/],
    [{ calendars: [join(files, 'photo.ics')] }, /photo.ics/],
    [{ gateway: [`${site}/page`] }, /whole origin/],
    [{ provide: [{ path: join(files, 'gone') }] }, /no such file or folder/],
    [{ provide: [{ path: 'work' }] }, /whole path/],
    [{ provide: [{ path: data }] }, /own data folder/],
    [{ provide: [{ path: files }], folder: dirname(files) }, /which is provided/],
    [{ folder: join(files, 'own.ics') }, /not a folder/],
    [{ cacheBytes: -1 }, /"cacheBytes" is wrong/],
  ])
    await expect(agent.changeSettings({ ...change, ...wrong })).rejects.toThrow(reason);
  expect([agent.settings(), existsSync(join(data, 'settings.json'))]).toEqual([before, false]);
  await expect(agent.keep(`${site}/page`)).rejects.toThrow(/gateway/);

  expect(await agent.changeSettings(change)).toEqual({ ...before, ...change });
  expect(await eventsOf(agent)).toEqual(['Lunch', 'Survey']);
  expect((await agent.keep(`${site}/page`)).sizeBytes).toBeGreaterThan(0);
  expect((await agent.status()).cache.capacityBytes).toBe(5_000_000);
  expect(statSync(join(data, 'settings.json')).mode & 0o777).toBe(0o600);

  await agent.changeSettings({ calendars: [calendars[1]], gateway: [] });
  expect([await eventsOf(agent), readdirSync(join(data, 'calendars'))]).toEqual([['Lunch'], []]);
  await expect(agent.keep(`${site}/other`)).rejects.toThrow(/gateway/);
});

it('starts though all that was saved is missing, says so, and takes it up when it is back', async () => {
  const [data, disk] = [scratch(), join(scratch(), 'disk')];
  folderOf({ 'St. Mary/plan.txt': 'plan', 'own.ics': calendarOf('Lunch') }, disk);
  const saved = {
    provide: [{ path: join(disk, 'St. Mary'), acceptEdits: false }],
    calendars: [join(disk, 'own.ics')],
    folder: join(disk, 'Daypack'),
  };
  const first = await start({ data });
  await first.changeSettings(saved);
  await first.stop();
  renameSync(disk, `${disk}.away`);
  // As under a mount point that is not the owner's, nothing can be made here.
  writeFileSync(disk, '');

  const agent = await start({ data, cacheBytes: 1234 });
  const { provides, pack } = await agent.status();
  expect(agent.settings()).toEqual({ ...saved, gateway: [], cacheBytes: 1234 });
  expect(provides[0].problem).toMatch(/connect its disk/);
  expect(pack.warnings.join('\n')).toMatch(/own.ics.*none of its events is known/);
  expect(pack.warnings.join('\n')).toMatch(/no working folder just now/);

  rmSync(disk);
  renameSync(`${disk}.away`, disk);
  await agent.changeSettings({ folder: saved.folder });
  expect([(await agent.pack()).warnings, await eventsOf(agent)]).toEqual([[], ['Lunch']]);
  await agent.stop();

  writeFileSync(join(data, 'settings.json'), '{"calendars": [https://example.org/secret]}');
  await expect(start({ data })).rejects.toThrow(/^(?!.*secret).*settings.json: .*not JSON/);
});
