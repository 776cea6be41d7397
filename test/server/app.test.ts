import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { agentProcess } from '../support/agent-process.js';
import { describeInBrowser } from '../support/browser.js';
import { daypack, scratch } from '../support/cli.js';
import { longTest } from '../support/long.js';

const FILM = randomBytes(5_000_000);
const viewport = { width: 390, height: 800 };
const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString().replace(/[-:]|\.\d+/g, '');
const calendarIn = (
  hours,
) => `BEGIN:VCALENDAR\nVERSION:2.0\nBEGIN:VEVENT\nUID:1\nSUMMARY:Site visit\nDTSTART:${inHours(hours)}
DTEND:${inHours(hours + 1)}\nDESCRIPTION:Bring site/notes.txt and site/film.mp4\nEND:VEVENT\nEND:VCALENDAR\n`;

async function home(...flags) {
  const site = join(scratch(), 'site');
  mkdirSync(site);
  writeFileSync(join(site, 'notes.txt'), 'north gate');
  writeFileSync(join(site, 'film.mp4'), FILM);
  const data = scratch();
  const start = () =>
    agentProcess('--data', data, '--provide', site, '--listen', '/ip4/127.0.0.1/tcp/0/ws', ...flags);
  const node = await start();
  const link = async (...more) => JSON.parse((await node.run('pair', '--json', ...more)).stdout).link;
  return { node, link, start };
}

const see = (page, text) => page.getByText(text).first().waitFor({ timeout: 60_000 });
const importCalendar = (page, hours = 3) =>
  page
    .locator('input[type=file]')
    .setInputFiles({ name: 'me.ics', mimeType: 'text/calendar', buffer: Buffer.from(calendarIn(hours)) });
const button = (page, name) => page.getByRole('button', { name, exact: true });

it('writes the app for a static host, and replaces it only when told to', async () => {
  const out = join(scratch(), 'www');
  expect((await daypack(['app', '--out', out])).code).toBe(0);
  const { icons } = JSON.parse(readFileSync(join(out, 'manifest.webmanifest'), 'utf8'));
  for (const file of ['index.html', 'worker.js', ...icons.map(({ src }) => src)])
    expect(existsSync(join(out, file))).toBe(true);
  expect(await daypack(['app', '--out', out])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect((await daypack(['app', '--out', out, '--force'])).code).toBe(0);
});

describeInBrowser('the app', (open) => {
  longTest(
    'pairs by its link, packs what a calendar names, and opens it with its node and host gone',
    async () => {
      const { node, link } = await home();
      const page = await open(await link(), { viewport });
      await see(page, 'Paired with');
      expect(page.url()).toBe(`${node.url}/app/`);
      await importCalendar(page);
      await see(page, 'Site visit');
      await see(page, 'You are ready');
      await page.waitForFunction(() => navigator.serviceWorker.controller);

      await node.stop();
      await page.reload();
      await see(page, 'You are ready');
      await button(page, 'Open site/notes.txt').press('Enter');
      await page.frameLocator('iframe').getByText('north gate').waitFor();
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        page.getByRole('link', { name: /^Save/ }).click(),
      ]);
      expect([download.suggestedFilename(), readFileSync(await download.path(), 'utf8')]).toEqual([
        'notes.txt',
        'north gate',
      ]);
      const part = await page.evaluate(async () => {
        const response = await fetch('files/site/film.mp4', { headers: { range: 'bytes=500000-500003' } });
        return [response.status, ...new Uint8Array(await response.arrayBuffer())];
      });
      expect(part).toEqual([206, ...FILM.subarray(500_000, 500_004)]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    },
  );

  it('takes a shared profile, follows the location, moves between tabs, and tells of lost storage', async () => {
    const profile = join(scratch(), 'me.ttl');
    writeFileSync(
      profile,
      `@prefix dp: <urn:daypack:> . <#me> a dp:Profile . <#walk> a dp:Activity ; dp:needs [ dp:category "pharmacy" ] .
      [] a dp:Slot ; dp:days "daily" ; dp:start "00:00" ; dp:end "00:00" ; dp:activity <#walk> .`,
    );
    const { node, link } = await home(
      '--profile',
      profile,
      '--provide',
      'examples/places.csv',
      '--ttl',
      'none',
    );
    const geolocation = { latitude: 43.742, longitude: 7.427 };
    const page = await open(await link('--share-profile'), {
      viewport,
      geolocation,
      permissions: ['geolocation'],
    });
    await page.getByRole('button', { name: /^Take the profile/ }).click({ timeout: 60_000 });
    await see(page, 'Not ready yet');
    await button(page, 'Setup').click();
    await page.getByLabel(/Use my location/).click();
    await page.keyboard.press('Escape');
    await see(page, 'You are ready');
    await page
      .getByRole('button', { name: /^Open pharmacy/ })
      .first()
      .click();
    await see(page, 'Hill Pharmacy');

    // An app that is in use pairs with nobody unasked.
    const another = await link();
    const [tab] = await Promise.all([
      page.waitForEvent('popup'),
      page.evaluate((url) => void window.open(url), another),
    ]);
    await see(tab, 'Go on only if it is yours');
    await see(page, 'open in another tab');
    await button(page, 'Use it here').click();
    await see(page, 'You are ready');
    await see(tab, 'open in another tab');

    const devTools = await page.context().newCDPSession(page);
    await devTools.send('Storage.clearDataForOrigin', {
      origin: node.url,
      storageTypes: 'indexeddb,cache_storage',
    });
    await see(page, 'The browser has cleared');
  });

  longTest('goes on with a pack that lost its link while the page was hidden', async () => {
    const { node, link, start } = await home();
    const page = await open(await link(), { viewport });
    const setHidden = (value) =>
      page.evaluate((value) => {
        Object.defineProperty(document, 'hidden', { value, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'));
      }, value);
    await see(page, 'Paired with');
    // Beyond the horizon, so that only this pack can fetch it.
    await importCalendar(page, 30);
    await page.getByLabel('How far ahead').selectOption({ label: 'Next 2 days' });
    await see(page, 'Not ready yet');
    await node.stop();
    await see(page, 'No peer in reach');
    await setHidden(true);
    await button(page, 'Pack now').click();
    await start();
    await setHidden(false);
    await see(page, 'You are ready');
    await button(page, 'Pack now').waitFor({ timeout: 60_000 });
  });

  longTest('is not ready when the quota is used up, and says so', async () => {
    const { node, link } = await home();
    const page = await open(`${node.url}/app/icon.svg`, { viewport });
    const devTools = await page.context().newCDPSession(page);
    // Room for the app, but not for the film too.
    await devTools.send('Storage.overrideQuotaForOrigin', { origin: node.url, quotaSize: FILM.length });
    await page.goto(await link());
    await see(page, 'Paired with');
    await importCalendar(page);
    await see(page, 'quota is used up');
    await see(page, 'Not ready yet');
  });
});
