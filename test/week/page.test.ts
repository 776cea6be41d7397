import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { weekRoutes } from '../../src/api/week/routes.js';
import { loadProfile } from '../../src/node/files/load.js';
import { fileDocument, openTurtle } from '../../src/node/files/turtle-file.js';
import { startNode } from '../../src/node/start-node.js';
import { appRoutes } from '../../src/server/page.js';
import { apiRoutes } from '../../src/server/routes.js';
import { startServer } from '../../src/server/server.js';
import { describeInBrowser } from '../support/browser.js';
import { BIN, scratch } from '../support/cli.js';

const PROFILE = `# My week
@prefix dp: <urn:daypack:> .
<#me> a dp:Profile ; dp:zone "Europe/Berlin" ; <urn:other:shoe> 42 .
<#work> a dp:Activity ; dp:needs <urn:x:mail> ; dp:private true .
[] a dp:Slot ; dp:days "Mon" ; dp:start "09:00" ; dp:end "12:00" ; dp:activity <#work> . # mornings
`;
const HOSTILE = '<script>alert(1)</script><img src=x onerror=alert(2)>=cmd()\u001b[31m';
const CALENDAR = `BEGIN:VCALENDAR\nVERSION:2.0\nBEGIN:VEVENT\nUID:1\nSUMMARY:Chör ${HOSTILE}\nDTSTART;TZID=Europe/Berlin:20250107T190000
DTEND;TZID=Europe/Berlin:20250107T210000\nRRULE:FREQ=WEEKLY;BYDAY=TU\nEND:VEVENT\nEND:VCALENDAR\n`;
const WIDE = { viewport: { width: 1280, height: 900 } };
const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true, colorScheme: 'dark' };
/** A Wednesday. */
const NOW = Date.UTC(2031, 2, 5, 12);

function profileFile(text) {
  const file = join(scratch(), 'me.ttl');
  if (text !== undefined) writeFileSync(file, text);
  return file;
}

const button = (page, name) => page.getByRole('button', { name, exact: true });
const see = (page, text) =>
  page
    .getByText(text, { exact: typeof text === 'string' })
    .first()
    .waitFor();

const field = (page, label) => page.getByLabel(label, { exact: true });

async function fill(page, label, text) {
  await field(page, label).fill(text);
  await page.keyboard.press('Enter');
}

async function save(page) {
  await see(page, 'Unsaved changes');
  await page.keyboard.press('Control+s');
  await see(page, 'Saved');
}

/** Whether the middle of the element is on the screen, with nothing over it. */
const isInView = (locator) =>
  locator.evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  });
const expectInView = (locator) => expect.poll(() => isInView(locator), { timeout: 20_000 }).toBe(true);
const focused = (locator) => locator.and(locator.page().locator(':focus')).waitFor();

async function serve(routes) {
  const server = await startServer({ port: 0, routes });
  onTestFinished(() => server.close());
  return server.url;
}

async function nodeWithFiles(options) {
  const at = join.bind(null, scratch());
  mkdirSync(at('site/drawings'), { recursive: true });
  writeFileSync(at('site/drawings/roof.pdf'), 'roof');
  writeFileSync(at('site/<b>Café'.normalize('NFD')), 'menu');
  writeFileSync(at('crew.csv'), 'id,role\nada,lead\n');
  const node = await startNode({ provide: [at('site'), at('crew.csv'), 'examples/places.csv'], ...options });
  onTestFinished(node.stop);
  return node;
}

describeInBrowser('the Week screen', (open) => {
  async function edit(text, options = WIDE) {
    const file = profileFile(text);
    const document = fileDocument(await openTurtle(file));
    const url = await serve({
      ...appRoutes('week'),
      ...weekRoutes({ document: () => document, now: () => NOW }),
    });
    return { file, page: await open(url, options) };
  }

  it('opens from the command, drags and draws slots, redraws the curves, and picks from a node', async () => {
    const file = profileFile(PROFILE);
    const nodeUrl = await serve(apiRoutes(await nodeWithFiles()));
    const command = spawn(process.execPath, [BIN, 'profile', 'edit', file, '--json', '--url', nodeUrl]);
    onTestFinished(() => void command.kill());
    const { url } = JSON.parse(await once(command.stdout, 'data'));
    for (const method of ['GET', 'PUT'])
      expect((await fetch(new URL('/ui/week/document', url), { method })).status).toBe(401);
    const page = await open(url, WIDE);
    const curve = await page.locator('.chart [aria-label=line] path').getAttribute('d');
    const grid = await page.locator('.grid').boundingBox();
    const drag = async (from, to, result) => {
      for (const [index, [day, hour]] of [from, to].entries()) {
        const [x, y] = [grid.x + ((day + 0.5) * grid.width) / 7, grid.y + (hour * grid.height) / 24];
        await page.mouse.move(x, y, { steps: 2 });
        await (index === 0 ? page.mouse.down() : page.mouse.up());
      }
      await button(page, result).waitFor();
      await page.locator('.drawn').waitFor({ state: 'detached' });
      await page.waitForFunction(
        (text) => document.querySelector('textarea').value.includes(text),
        result.slice(-5),
      );
    };
    await drag([0, 10], [2, 11], 'work, Wed 10:00–13:00');
    await drag([2, 12.85], [2, 14.85], 'work, Wed 10:00–15:00');
    await drag([5, 20], [5, 22], 'New activity, Sat 20:00–22:00');
    await page.waitForFunction(
      (old) => document.querySelector('.chart [aria-label=line] path').getAttribute('d') !== old,
      curve,
    );
    await button(page, 'Pick from a list').click();
    await button(page, 'Add site').click();
    await button(page, 'Added site').waitFor();
    expect(readFileSync(file, 'utf8')).toBe(PROFILE);

    await save(page);
    expect(readFileSync(file, 'utf8')).toContain(
      PROFILE.replace('Mon', 'Wed').replace('09:00', '10:00').replace('12:00', '15:00'),
    );
    expect((await loadProfile(file)).activities[1]).toMatchObject({ name: 'New activity', files: ['site'] });
    command.kill('SIGINT');
    expect(await once(command, 'exit')).toEqual([0, null]);
  });

  it('works from the keyboard alone, and asks before it removes a series', async () => {
    const { file, page } = await edit(PROFILE);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const tabTo = async (locator, key = 'Tab') => {
      await locator.waitFor();
      for (let tabs = 0; !(await locator.evaluate((element) => element === document.activeElement)); tabs++) {
        expect(tabs).toBeLessThan(60);
        await press(key);
      }
    };
    const type = async (label, text) => {
      await tabTo(field(page, label));
      await page.keyboard.insertText(text);
      await press('Enter');
    };
    await tabTo(button(page, 'work, Mon 09:00–12:00'));
    await press('ArrowDown', 'ArrowDown', 'ArrowRight', 'ArrowRight', 'Shift+ArrowUp');
    await focused(button(page, 'work, Wed 09:30–12:15'));
    await press('Delete');
    await focused(button(page, 'Skip only Wed 5 Mar'));
    await press('Tab', 'Enter');
    await see(page, /Add a slot/);
    await press('Control+z');
    await tabTo(button(page, 'work, Wed 09:30–12:15'));
    await press('Enter');
    await focused(field(page, 'Activity'));
    await type('Activity', HOSTILE);
    await tabTo(button(page, 'Fri'));
    await press('Space');
    await tabTo(button(page, 'Remove urn:x:mail'));
    await press('Enter');
    await focused(page.getByRole('tabpanel'));
    await press('Control+z');
    await tabTo(button(page, 'Change only Wed 5 Mar'));
    await press('Enter');
    await field(page, 'Date').fill('2031-03-13');
    await press('Enter');
    await page.getByRole('heading', { name: /16 Mar 2031/ }).waitFor();
    await focused(field(page, 'Date'));

    await tabTo(page.getByRole('tab', { name: 'Slot' }), 'Shift+Tab');
    await press('ArrowRight', 'ArrowRight');
    await type('New place', 'Office');
    await focused(page.getByRole('button', { name: /^Office/ }));
    await type('Latitude, longitude', '52,5 13,4');
    await see(page, '52.500, 13.400');
    await save(page);
    expect(await page.locator('#app :is(script, img)').count()).toBe(0);
    expect(await loadProfile(file)).toMatchObject({
      slots: [
        { repeat: 'FREQ=WEEKLY;BYDAY=WE,FR', exceptDayWalls: [Date.UTC(2031, 2, 5)], activities: [HOSTILE] },
        { startWall: Date.UTC(2031, 2, 13, 9, 30), activities: [HOSTILE] },
      ],
      activities: [{ name: HOSTILE, private: true, needs: [{ query: { subject: '<urn:x:mail>' } }] }],
      places: [{ name: 'Office', at: { lat: 52.5, lon: 13.4 } }],
    });
  });

  it('saves what is typed, and never says "Saved" over a value that it refused', async () => {
    const { file, page } = await edit(PROFILE, PHONE);
    await button(page, 'work, Mon 09:00–12:00').tap();
    await expectInView(field(page, 'End'));

    // The new start takes the end along, and that reply arrives while an end is being typed.
    let release;
    const held = new Promise((resolve) => (release = resolve));
    await page.route('**/ui/week/view', (route) => held.then(() => route.continue()), { times: 1 });
    await field(page, 'Start').fill('14:00');
    await field(page, 'End').fill('15:30');
    release();
    await button(page, 'work, Mon 14:00–17:00').waitFor();
    expect(await field(page, 'End').inputValue()).toBe('15:30');

    await field(page, 'Path or address').fill('https://example.org/agenda');
    await save(page);
    expect(await loadProfile(file)).toMatchObject({
      slots: [{ startSecond: 14 * 3600, endSecond: 15.5 * 3600 }],
      activities: [{ pages: [{ url: 'https://example.org/agenda' }] }],
    });

    await field(page, 'Path or address').fill('notes/a.pdf');
    await page.getByRole('tab', { name: 'Owner' }).click();
    await field(page, 'Time zone').fill('Berlin');
    await button(page, 'Save').click();
    await expectInView(page.getByText(/"Berlin" is not a time zone/));
    await expect.poll(() => readFileSync(file, 'utf8'), { timeout: 20_000 }).toContain('notes/a.pdf');
    await see(page, 'Not saved');
    expect(await field(page, 'Time zone').inputValue()).toBe('Berlin');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    await button(page, 'Discard').click();
    await see(page, 'Saved');
  });

  it('shows a mistake at its line and will not save it, then keeps Windows line ends', async () => {
    const windows = (text) => text.replaceAll('\n', '\r\n');
    const { file, page } = await edit(windows(PROFILE));
    const source = field(page, 'Turtle source');
    await source.fill(PROFILE.replace('dp:start', 'dp:strat'));
    await button(page, 'Save').click();
    await focused(source);
    expect(await source.evaluate((area) => area.value.slice(area.selectionStart))).toMatch(/^\[\] a dp:Slot/);
    const problem = page.getByRole('button', { name: /^Line 5 .*did you mean "start"/ });
    await expectInView(problem);
    const [above, below] = [await source.boundingBox(), await problem.boundingBox()];
    expect(below.y).toBeGreaterThanOrEqual(above.y + above.height);
    expect(readFileSync(file, 'utf8')).toBe(windows(PROFILE));
    await source.fill(PROFILE.replace('09:00', '07:00'));
    await button(page, 'work, Mon 07:00–12:00').waitFor();
    await save(page);
    expect(readFileSync(file, 'utf8')).toBe(windows(PROFILE.replace('09:00', '07:00')));
  });

  it('merges a change on disk, also over a reload, and asks in view about a collision', async () => {
    const { file, page } = await edit(PROFILE, PHONE);
    await button(page, 'work, Mon 09:00–12:00').press('ArrowDown');
    await button(page, 'work, Mon 09:15–12:15').waitFor();
    await page.reload();
    await button(page, 'work, Mon 09:15–12:15').press('ArrowDown');
    await button(page, 'work, Mon 09:30–12:30').waitFor();
    writeFileSync(file, PROFILE.replace('Mon', 'Tue'));
    await button(page, 'work, Tue 09:30–12:30').waitFor();
    await button(page, 'Undo').click();
    await button(page, 'work, Tue 09:15–12:15').tap();

    await fill(page, 'Path or address', 'mine.pdf');
    await button(page, 'Remove mine.pdf').waitFor();
    const theirs = PROFILE.replace('Mon', 'Tue').replace('09:00', '08:00').replace('42', '43');
    writeFileSync(file, theirs);
    await page.keyboard.press('Control+s');
    await expectInView(button(page, 'Save with theirs'));
    expect(readFileSync(file, 'utf8')).toBe(theirs);
    await button(page, 'Save with theirs').click();
    await see(page, 'Saved');
    expect(readFileSync(file, 'utf8')).toMatch(/43.*mine\.pdf.*"08:00"/s);
    await button(page, 'Undo').click();
    await save(page);
    expect(readFileSync(file, 'utf8')).toMatch(/43.*mine\.pdf.*"09:15"/s);
  });

  it("shows a node's calendar, gives an event needs from the catalogue, and keeps them on another screen", async () => {
    const [file, calendar] = [profileFile(), join(scratch(), 'work.ics')];
    writeFileSync(calendar, CALENDAR.replace('UID:1', 'UID:2').replace(/Chör.*/, 'Visit'));
    const node = await nodeWithFiles({ calendar: [calendar] });
    const document = fileDocument(await openTurtle(file));
    const url = await serve(apiRoutes(node, weekRoutes({ document: () => document, agent: node.agent })));
    const page = await open(`${url}/#/week`, PHONE);
    const add = async (name) => {
      await button(page, `Add ${name}`).press('Enter');
      await button(page, `Added ${name}`).waitFor();
    };
    await page
      .getByRole('button', { name: /^Visit, / })
      .first()
      .tap();
    await button(page, 'Pick from a list').click();
    await add('pharmacy');
    await button(page, 'Look in crew/role').click();
    await add('crew/ada');
    await button(page, '‹ Back').click();
    await button(page, 'Look in site').click();
    await add('drawings');
    await field(page, 'Search').fill('CAFÉ');
    await add('site/<b>Café');
    await button(page, 'Close').click();

    await field(page, 'Path or address').fill('typed.txt');
    await page.getByRole('link', { name: 'Today' }).click();
    await page.locator('.week-screen').waitFor({ state: 'detached' });
    await page.getByRole('link', { name: 'Week' }).click();
    expect(await field(page, 'Path or address').inputValue()).toBe('typed.txt');

    const dropped = (text) =>
      page.evaluateHandle(
        (bytes) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([new Uint8Array(bytes)], '<b>.ics'));
          return transfer;
        },
        [...Buffer.from(text, 'latin1')],
      );
    await page.dispatchEvent('.grid', 'drop', { dataTransfer: await dropped('nonsense') });
    await see(page, /^<b>\.ics/);
    await page.dispatchEvent('.grid', 'drop', { dataTransfer: await dropped(CALENDAR) });
    await see(page, /<b>\.ics: 1 added/);
    await save(page);
    const body = JSON.stringify({ edit: { kind: 'remove-file', name: 'Visit', path: 'site/drawings' } });
    await fetch(`${url}/ui/week/apply`, { method: 'POST', body });
    expect(await loadProfile(file)).toMatchObject({
      slots: [{ activities: [expect.stringContaining('Chör <script>')] }],
      activities: [
        {
          name: 'Visit',
          files: ['site/<b>Café', 'typed.txt'],
          needs: [{ query: { category: 'pharmacy' } }, { query: { subject: '<urn:daypack:crew/ada>' } }],
        },
        {},
      ],
    });
  });
});
