import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { loadProfile } from '../../../src/node/files/load.js';
import { openTurtle } from '../../../src/node/files/turtle-file.js';
import { fileDocument } from '../../../src/server/editor/document.js';
import { editorRoutes } from '../../../src/server/editor/routes.js';
import { startServer } from '../../../src/server/server.js';
import { describeInBrowser } from '../../support/browser.js';
import { BIN, scratch } from '../../support/cli.js';

const PROFILE = `# My week
@prefix dp: <urn:daypack:> .
<#me> a dp:Profile ; dp:zone "Europe/Berlin" ; <urn:other:shoe> 42 .
<#work> a dp:Activity ; dp:needs <urn:x:mail> .
[] a dp:Slot ; dp:days "Mon" ; dp:start "09:00" ; dp:end "12:00" ; dp:activity <#work> . # mornings
`;
const HOSTILE = '<script>alert(1)</script><img src=x onerror=alert(2)>=cmd()\u001b[31m';
const CALENDAR = `BEGIN:VCALENDAR\nVERSION:2.0\nBEGIN:VEVENT\nUID:1\nSUMMARY:Chör ${HOSTILE}\nDTSTART;TZID=Europe/Berlin:20250107T190000
DTEND;TZID=Europe/Berlin:20250107T210000\nRRULE:FREQ=WEEKLY;BYDAY=TU\nEND:VEVENT\nEND:VCALENDAR\n`;
const viewport = { width: 1280, height: 900 };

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

async function save(page) {
  await see(page, 'Unsaved changes');
  await page.keyboard.press('Control+s');
  await see(page, 'Saved');
}

describeInBrowser('the editor', (open) => {
  async function edit(text, options = { viewport }) {
    const file = profileFile(text);
    const document = fileDocument(await openTurtle(file));
    const server = await startServer({
      port: 0,
      routes: editorRoutes({ prefix: '/edit', document: () => document }),
    });
    onTestFinished(() => server.close());
    return { file, page: await open(`${server.url}/edit/`, options) };
  }

  it('drags, stretches and draws slots, redraws the curves, saves and reloads', async () => {
    const file = profileFile(PROFILE);
    const command = spawn(process.execPath, [BIN, 'profile', 'edit', file, '--json']);
    onTestFinished(() => void command.kill());
    const { url } = JSON.parse(await once(command.stdout, 'data'));
    const body = JSON.stringify({ text: PROFILE, version: '' });
    expect((await fetch(new URL('/api/save', url), { method: 'POST', body })).status).toBe(401);
    expect((await fetch(new URL('/api/document', url))).status).toBe(401);
    const page = await open(url, { viewport });
    const curve = await page.locator('.chart [aria-label=line] path').getAttribute('d');
    const grid = await page.locator('.grid').boundingBox();
    const drag = async (from, to, result) => {
      for (const [index, [day, hour]] of [from, to].entries()) {
        await page.mouse.move(grid.x + ((day + 0.5) * grid.width) / 7, grid.y + (hour * grid.height) / 24, {
          steps: 2,
        });
        await (index === 0 ? page.mouse.down() : page.mouse.up());
      }
      await page.waitForFunction((text) => document.querySelector('textarea').value.includes(text), result);
    };
    await drag([0, 10], [2, 11], '"Wed"');
    await drag([2, 12.85], [2, 14.85], '"15:00"');
    await drag([5, 20], [5, 22], '"Sat"');
    await page.waitForFunction(
      (old) => document.querySelector('.chart [aria-label=line] path').getAttribute('d') !== old,
      curve,
    );
    expect(readFileSync(file, 'utf8')).toBe(PROFILE);

    await save(page);
    expect(readFileSync(file, 'utf8')).toContain(
      PROFILE.replace('Mon', 'Wed').replace('09:00', '10:00').replace('12:00', '15:00'),
    );
    await page.reload();
    await button(page, 'work, Wed 10:00–15:00').waitFor();
    await button(page, 'work, Sat 20:00–22:00').waitFor();
    command.kill('SIGINT');
    expect(await once(command, 'exit')).toEqual([0, null]);
  });

  it('works from the keyboard alone', async () => {
    const { file, page } = await edit(PROFILE);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const tabTo = async (locator) => {
      await locator.waitFor();
      for (let tabs = 0; !(await locator.evaluate((element) => element === document.activeElement)); tabs++) {
        expect(tabs).toBeLessThan(60);
        await press('Tab');
      }
    };
    const fill = async (label, text) => {
      await tabTo(page.getByLabel(label, { exact: true }));
      await page.keyboard.insertText(text);
      await press('Enter');
    };
    await tabTo(button(page, 'work, Mon 09:00–12:00'));
    await press('ArrowDown', 'ArrowDown', 'ArrowRight', 'ArrowRight', 'Shift+ArrowUp');
    await button(page, 'work, Wed 09:30–12:15').and(page.locator(':focus')).waitFor();
    await press('Delete');
    await see(page, /Add a slot/);
    await press('Control+z');
    await tabTo(button(page, 'work, Wed 09:30–12:15'));
    await fill('Activity', HOSTILE);
    await tabTo(button(page, 'Fri'));
    await press('Space');

    await tabTo(page.getByRole('tab', { name: 'Slot' }));
    await press('ArrowRight');
    await tabTo(page.getByRole('button', { name: /^work/ }));
    await press('Enter');
    await fill('Thing', 'ex:news');
    await see(page, 'all about ex:news');
    await tabTo(page.getByRole('tab', { name: 'Activities' }));
    await press('ArrowRight');
    await fill('New place', 'Office');
    await fill('Latitude, longitude', '52,5 13,4');
    await see(page, '52.500, 13.400');
    await save(page);
    expect(await loadProfile(file)).toMatchObject({
      slots: [{ weekdays: [3, 5], startSecond: 34_200, endSecond: 44_100, activities: [HOSTILE] }],
      activities: [{ needs: [{}, { query: { subject: '<http://example.org/news>' } }] }, { name: HOSTILE }],
      places: [{ name: 'Office', at: { lat: 52.5, lon: 13.4 } }],
    });
  });

  it('takes a dropped calendar into a new profile on a phone, with hostile names as text', async () => {
    const { file, page } = await edit(undefined, {
      viewport: { width: 360, height: 740 },
      hasTouch: true,
      colorScheme: 'dark',
    });
    await see(page, 'New file');
    await page
      .locator('input[type=file]')
      .setInputFiles({ name: '<b>.ics', mimeType: 'text/calendar', buffer: Buffer.from('nonsense') });
    await see(page, /^<b>\.ics/);
    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(bytes)], 'choir.ics'));
        return transfer;
      },
      [...Buffer.from(CALENDAR, 'latin1')],
    );
    await page.dispatchEvent('.grid', 'drop', { dataTransfer });
    await see(page, /choir\.ics: 1 added/);
    await page.locator('.tile').first().tap();
    expect(await page.getByLabel('Activity', { exact: true }).inputValue()).toContain(
      'Chör <script>alert(1)',
    );
    await page.locator('.chart text', { hasText: '<script>' }).waitFor();
    expect(await page.locator('#app :is(script, img)').count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await save(page);
    expect((await loadProfile(file)).slots).toMatchObject([{ repeat: 'FREQ=WEEKLY;BYDAY=TU' }]);
  });

  it('shows a mistake at its line and will not save it, then keeps Windows line ends', async () => {
    const windows = (text) => text.replaceAll('\n', '\r\n');
    const { file, page } = await edit(windows(PROFILE));
    const source = page.getByLabel('Turtle source');
    await source.fill(PROFILE.replace('dp:start', 'dp:strat'));
    await page.getByRole('button', { name: /^Line 5 .*did you mean "start"/ }).click();
    expect(await source.evaluate((area) => area.value.slice(area.selectionStart))).toMatch(/^\[\] a dp:Slot/);
    await page.keyboard.press('Control+s');
    await see(page, /^me\.ttl:5: /);
    expect(readFileSync(file, 'utf8')).toBe(windows(PROFILE));
    await source.fill(PROFILE.replace('09:00', '07:00'));
    await button(page, 'work, Mon 07:00–12:00').waitFor();
    await save(page);
    expect(readFileSync(file, 'utf8')).toBe(windows(PROFILE.replace('09:00', '07:00')));
  });

  it('follows a change on disk, but asks first if that would lose edits', async () => {
    const { file, page } = await edit(PROFILE);
    await button(page, 'work, Mon 09:00–12:00').waitFor();
    writeFileSync(file, PROFILE.replace('Mon', 'Tue'));
    await button(page, 'work, Tue 09:00–12:00').press('ArrowDown');
    await see(page, 'Unsaved changes');
    const theirs = PROFILE.replace('Mon', 'Sun');
    writeFileSync(file, theirs);
    const [refusal] = await Promise.all([page.waitForResponse(/api\/save/), button(page, 'Save').click()]);
    expect([refusal.status(), readFileSync(file, 'utf8')]).toEqual([409, theirs]);
    await button(page, 'Load theirs').click();
    await button(page, 'work, Sun 09:00–12:00').waitFor();
    await button(page, 'Undo').click();
    await button(page, 'work, Tue 09:15–12:15').waitFor();
    writeFileSync(file, PROFILE);
    await button(page, 'Save mine over it').click();
    await see(page, 'Saved');
    expect(readFileSync(file, 'utf8')).toContain('"Tue" ; dp:start "09:15"');
  });
});
