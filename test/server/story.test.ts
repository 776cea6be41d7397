import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished } from 'vitest';
import { expectAccessible } from '../app/phone.js';
import { eventually, ON_LOOPBACK } from '../support/agent-process.js';
import { describeInBothBrowsers } from '../support/browser.js';
import { BIN, scratch } from '../support/cli.js';
import { writeTree } from '../support/trees.js';

const HOSTILE = '<img src=x onerror=alert(1)>';
const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="12" height="8"/>';
const FILES = {
  'Harbour St 12/notes #1.md': `# North gate\n\n${HOSTILE}\n\n![](plans/plan%202.svg) [Costs](costs.csv)`,
  'Harbour St 12/costs.csv': Buffer.from(
    'Kosten 2027\r\n\r\nPosten;Preis\r\nTür;"1;5"\r\nDach;2\r\n',
    'latin1',
  ),
  'Harbour St 12/site.json': '{"id":12345678901234567890}',
  'Harbour St 12/tides.html':
    '<script>alert(1)</script><h1>Tides</h1><img src="plans/plan 10.svg" alt="map">',
  'Harbour St 12/plans/plan 10.svg': PICTURE,
  'Harbour St 12/plans/plan 2.svg': PICTURE,
  'Insurance/card.txt': 'policy 42',
  ...Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`Archive/${index}.txt`, `old ${index}`])),
};

const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString().replace(/[-:]|\.\d+/g, '');
const event = (title, hours) =>
  `BEGIN:VEVENT\nUID:${hours}\nSUMMARY:${title}\nDTSTART:${inHours(hours)}\nDTEND:${inHours(hours + 1)}\nEND:VEVENT\n`;
const CALENDAR = `BEGIN:VCALENDAR\nVERSION:2.0\n${event('Site visit – Harbour St', 2)}${event(HOSTILE, 4)}END:VCALENDAR\n`;

/** Runs `daypack start` for the user who has this home folder. */
async function start(home, ...flags) {
  const env = {
    ...process.env,
    HOME: home,
    XDG_DATA_HOME: join(home, '.data'),
    DAYPACK_TOKEN: undefined,
    DISPLAY: undefined,
    WAYLAND_DISPLAY: undefined,
  };
  const child = spawn(process.execPath, [BIN, 'start', '--json', ...ON_LOOPBACK, ...flags], { env });
  const ended = once(child, 'close');
  onTestFinished(() => void child.kill('SIGKILL'));
  const [line] = await once(createInterface(child.stdout), 'line');
  const { url, token, addresses } = JSON.parse(line);
  return { url, addresses, link: `${url}/?token=${token}`, stop: () => child.kill() && ended };
}

/** The page of a node at a phone's width, worked by the keyboard. */
async function pageOf(open, node) {
  const page = await open(node.link, { viewport: { width: 390, height: 800 } });
  const press = (role) => async (name) => {
    await page.bringToFront();
    await page.getByRole(role, { name, exact: true }).first().press('Enter');
  };
  const see = (text) => page.getByText(text).first().waitFor();
  const choose = (name, buffer) =>
    page
      .locator('input[type=file]')
      .setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(buffer) });
  return Object.assign(page, { push: press('button'), follow: press('link'), see, choose });
}

describeInBothBrowsers('from start to Ready', (open, browser) => {
  it('is set up in the page, works offline, and takes a photo home', async () => {
    const [desk, lap] = [scratch(), scratch()];
    writeTree(join(desk, 'Work'), FILES);
    let [desktop, laptop] = await Promise.all([start(desk), start(lap)]);
    expect((await fetch(`${desktop.url}/v1/files`)).status).toBe(401);
    let [home, page] = [await pageOf(open, desktop), await pageOf(open, laptop)];
    // Firefox cannot be switched between light and dark from here.
    const audit = (name) => browser === 'firefox' || expectAccessible(page, `laptop-${name}`);

    await home.follow('Set-up');
    await home.push('Share a folder…');
    await home.push('Work');
    await home.getByLabel('My devices may change its files').check();
    await home.push('Share Work');
    await home.see('27 files');
    await home.getByLabel('The name of this device').fill('Study');
    await home.push('Rename');
    await home.push('Pair a device');
    await home.push('Pair a phone');
    await home.push("Save the app's files");
    await home.see('Copy that folder to your site');
    expect(existsSync(join(desk, '.data/daypack/phone-app/worker.js'))).toBe(true);
    await home.push('Close');
    await home.push('Pair a device');
    await home.push('Pair a computer');
    const link = await home.getByLabel('Pairing link', { exact: true }).inputValue();
    await page.follow('Set-up');
    await page.getByLabel('Paste a pairing link').fill(link);
    await page.push('Pair');
    await page.see(/Paired with/);
    await page.choose('work.ics', CALENDAR);
    await page.see('The events of work.ics are added');
    await audit('setup');
    await page.follow('Week');
    await page.see('Nothing saved yet');
    await audit('week');

    await page.follow('Today');
    await page.getByRole('heading', { name: 'You are ready' }).waitFor();
    await page.see('Chosen: 6 files');
    expect(await page.getByRole('article', { name: HOSTILE }).textContent()).toContain('Nothing is packed');
    await page.push(`Add a file to ${HOSTILE}`);
    await page.getByLabel('Search all files').fill('card');
    await page.push('Add Work/Insurance/card.txt');
    await page.getByRole('article', { name: HOSTILE }).getByText('Ready').waitFor();
    await page.push('Turn down Work/Harbour St 12');
    await page.push('Undo Work/Harbour St 12');
    await page.see(/Chosen: 6 files.*6 held/);
    await audit('today');
    expect(readFileSync(join(lap, 'Daypack/Work/Insurance/card.txt'), 'utf8')).toBe('policy 42');

    await desktop.stop();
    await page.see(/Warning: Study is off or out of reach/);
    await page.follow('Harbour St 12');
    await page.follow('notes #1.md');
    const frame = page.frameLocator('iframe');
    const pictureWidth = () => frame.locator('img').evaluate((picture) => picture.naturalWidth);
    await frame.getByText(HOSTILE).waitFor();
    await expect.poll(pictureWidth).toBe(12);
    await frame.getByRole('link', { name: 'Costs' }).click();
    await page.getByRole('row', { name: 'Tür 1;5' }).waitFor();
    await audit('table');
    await page.follow('Harbour St 12');
    await page.follow('site.json');
    await page.see('"id": 12345678901234567890');
    await page.evaluate('history.back()');
    await page.follow('tides.html');
    await frame.getByText('Tides').waitFor();
    await expect.poll(pictureWidth).toBe(12);
    await page.evaluate('history.back()');
    await page.follow('plans');
    await page.see('plan 2.svg');
    expect(await page.locator('.rows a').allTextContents()).toEqual(['plan 2.svg', 'plan 10.svg']);
    await page.choose('plan 2.svg', 'a photo');
    await page.see('plan 2 (2).svg');
    await page.follow('Files');
    await page.see('What takes the room');
    await audit('files');
    await page.getByLabel('Search all files').fill('archive 7');
    await page.follow('7.txt');
    await page.see('old 7');
    await page.push('Free its room');
    await page.see('It is not here');
    await page.evaluate('history.back()');
    await page.follow('7.txt');
    await page.see('It cannot be opened now');
    await page.follow('Today');
    await page.see('Not home yet');

    // Both start again with what was saved. The desktop has another port now, which mDNS would tell of.
    await laptop.stop();
    await page.see('Not known');
    desktop = await start(desk);
    laptop = await start(lap, '--peer', desktop.addresses[0]);
    const photo = join(desk, 'Work/Harbour St 12/plans/plan 2 (2).svg');
    await eventually(() => expect(readFileSync(photo, 'utf8')).toBe('a photo'));
    [home, page] = [await pageOf(open, desktop), await pageOf(open, laptop)];
    await page.follow('Activity');
    await page.locator('.rows .badge', { hasText: 'Sent home' }).waitFor();
    expect(await page.locator('.rows').textContent()).toMatch(
      /Missed.*Archive\/7\.txt.*Opened.*notes #1\.md/,
    );
    await audit('activity');

    await home.follow('Set-up');
    await home.getByRole('button', { name: /^Unpair ./ }).press('Enter');
    await home.push('Unpair');
    await page.follow('Set-up');
    await page.see('has unpaired this device');
  });
});
