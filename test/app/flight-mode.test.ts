import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { replies, webServer } from '../sites/web-server.js';
import { agentProcess } from '../support/agent-process.js';
import { describeInBrowser } from '../support/browser.js';
import { daypack, scratch } from '../support/cli.js';
import { accessibilityFaults, phoneAndHost, pressByKeyboard } from './phone.js';

const HAS_OPENSSL = !spawnSync('openssl', ['version']).error;
const FILM_SECONDS = 30;
const PDF = `%PDF-1.1
1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 200 900]/Contents 4 0 R>> endobj
4 0 obj <</Length 25>> stream
0 1 0 rg 0 0 200 900 re f
endstream endobj
trailer <</Root 1 0 R>>
%%EOF`;
const SITE = {
  '/agenda.html': `<link rel=stylesheet href=/look.css><h1>Agenda</h1><iframe src=/map.html></iframe>
    <script>parent.document.title = 'ran'</script><a href=/rooms.html target=_top>Rooms</a>`,
  '/look.css': 'h1 { color: rgb(1, 2, 3) }',
  '/map.html': '<p>The map</p>',
  '/rooms.html': '<h1>Room 4</h1><a href=/far.html>Further</a>',
};

/** A folder with a PDF that is one green page, and a film that is red in its first half and blue in its second. */
function courseFolder() {
  const folder = join(scratch(), 'course');
  mkdirSync(folder);
  writeFileSync(join(folder, 'slides.pdf'), PDF);
  copyFileSync(new URL('red-then-blue.webm', import.meta.url), join(folder, 'talk.webm'));
  return folder;
}

/** Whether red, green or blue is strongest in the middle of an element, as it is on the screen. */
async function colourOf(element) {
  const png = (await element.screenshot()).toString('base64');
  return element.evaluate(async (_, base64) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))]));
    const canvas = new OffscreenCanvas(1, 1).getContext('2d');
    canvas.drawImage(image, -image.width / 2, -image.height / 2);
    const levels = [...canvas.getImageData(0, 0, 1, 1).data].slice(0, 3);
    return Math.max(...levels) - Math.min(...levels) > 100
      ? ['red', 'green', 'blue'][levels.indexOf(Math.max(...levels))]
      : 'grey';
  }, png);
}

describeInBrowser('the app on a phone-sized screen, over https', () => {
  it.skipIf(!HAS_OPENSSL)(
    'pairs, packs, and with every server gone opens a PDF, a video and a page, by keyboard and with no fault for axe',
    async () => {
      const site = await webServer(replies(() => SITE));
      const agenda = `${site.origin}/agenda.html`;
      const profile = join(scratch(), 'me.ttl');
      const [start, end] = [1, 2].map((hours) => new Date(Date.now() + hours * 3_600_000).toISOString());
      const needs = [
        '--file',
        'course/slides.pdf',
        '--file',
        'course/talk.webm',
        '--page',
        agenda,
        '--depth',
        '1',
      ];
      await daypack([
        'profile',
        'add',
        profile,
        '--activity',
        'Lecture',
        '--start',
        start,
        '--end',
        end,
        ...needs,
      ]);
      const node = await agentProcess(
        ...['--data', scratch(), '--profile', profile, '--provide', courseFolder(), '--gateway', site.origin],
        ...['--listen', '/ip4/127.0.0.1/udp/0/webrtc-direct'],
      );
      const { page, host, appUrl } = await phoneAndHost();
      const errors = [];
      page.on('pageerror', (error) => errors.push(error.message));
      const faults = {};
      const check = async (screen) => {
        const found = await accessibilityFaults(page);
        if (found.length > 0) faults[screen] = found;
        if (process.env.SCREENSHOTS)
          await page.screenshot({ path: join(process.env.SCREENSHOTS, `${screen}.png`) });
      };
      const press = (name) => pressByKeyboard(page, page.getByRole('button', { name }).first());

      await page.goto(
        JSON.parse((await node.run('pair', '--json', '--share-profile', '--app', appUrl)).stdout).link,
      );
      await page.getByText('Paired with').waitFor();
      await check('setup');
      await press(/^Take the profile/);
      await page.getByText('You are ready').waitFor();
      await page.waitForFunction('navigator.serviceWorker.controller');

      await node.stop();
      for (const server of [site, host]) server.stop();
      await page.context().setOffline(true);
      await page.reload();
      await page.getByText('You are ready').waitFor();
      await check('today');

      await press(/^Open .*slides\.pdf/);
      await expect.poll(() => colourOf(page.locator('iframe')), { timeout: 60_000 }).toBe('green');
      await check('pdf');
      await press(/^Close/);

      await press(/^Open .*talk\.webm/);
      const video = page.locator('video');
      await expect
        .poll(() => video.evaluate(({ duration }) => duration), { timeout: 60_000 })
        .toBe(FILM_SECONDS);
      await video.evaluate((element, second) => {
        element.controls = false;
        element.currentTime = second;
      }, FILM_SECONDS - 5);
      await expect.poll(() => colourOf(video), { timeout: 60_000 }).toBe('blue');
      await check('video');
      await page.keyboard.press('Escape');

      await press(/^Open .*agenda/);
      const frame = page.frameLocator('iframe');
      await frame.frameLocator('iframe').getByText('The map').waitFor();
      expect(await frame.locator('h1').evaluate((h1) => getComputedStyle(h1).color)).toBe('rgb(1, 2, 3)');
      expect(await frame.locator('daypack-age summary').textContent()).toMatch(/^Packed/);
      expect(await page.title()).not.toBe('ran');
      await check('page');
      await pressByKeyboard(page, frame.getByText('Rooms'));
      await pressByKeyboard(page, frame.getByText('Further'));
      await frame.getByText('This page is not packed').waitFor();

      expect({ faults, errors }).toEqual({ faults: {}, errors: [] });
    },
    400_000,
  );
});
