import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderOf } from '../files/support.js';
import { agentProcess } from '../support/agent-process.js';
import { describeInBrowser } from '../support/browser.js';
import { daypack, scratch } from '../support/cli.js';
import { filesIn, replies, webServer } from '../web/web-server.js';
import {
  calendarOf,
  expectAccessible,
  HAS_OPENSSL,
  httpsHost,
  importCalendar,
  link,
  PHONE,
  pressByKeyboard,
  see,
  TRUSTING,
} from './phone.js';

/** The PDF is one green page, and the film is red in its first half and blue in its second. */
const FILM = readFileSync(new URL('red-then-blue.webm', import.meta.url));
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

/** A node that takes phones over WebRTC only, and the app in a folder of a static https host. */
async function homeAndHost(browser) {
  // Firefox makes no WebRTC connection to loopback.
  const address = browser === 'firefox' ? '0.0.0.0' : '127.0.0.1';
  const site = await webServer(replies(() => SITE));
  const folder = scratch();
  const [profile, calendar] = ['me.ttl', 'work.ics'].map((name) => join(folder, name));
  writeFileSync(
    profile,
    `@prefix dp: <urn:daypack:> . [] a dp:Activity ; dp:name "Lecture" ;
      dp:file "course/slides.pdf", "course/talk.webm" ; dp:page [ dp:url "${site.origin}/agenda.html" ; dp:depth 1 ] .`,
  );
  writeFileSync(calendar, calendarOf(['Lecture', 1], ['Cancelled lunch', 3]));
  const course = folderOf('course', { 'slides.pdf': PDF, 'talk.webm': FILM, 'notes.txt': 'north gate' });
  const [node, host] = await Promise.all([
    agentProcess(
      ...['--data', scratch(), '--profile', profile, '--calendar', calendar, '--provide', course],
      ...['--gateway', site.origin, '--listen', `/ip4/${address}/udp/0/webrtc-direct`],
    ),
    httpsHost(filesIn(folder)),
    daypack(['app', '--out', join(folder, 'daypack')]),
  ]);
  return { node, host, site, calendar };
}

function story(open, browser) {
  const check = browser === 'chromium' ? expectAccessible : () => {};
  it.skipIf(!HAS_OPENSSL)(
    'pairs, follows home, and opens what it packed with every server gone',
    async () => {
      const { node, host, site, calendar } = await homeAndHost(browser);
      const made = await fetch(`${node.url}/v1/invites?shareProfile=true`, { method: 'POST' });
      const page = await open(`${host.origin}/daypack/#pair=${(await made.json()).invite}`, PHONE);
      await see(page, /Paired with/);
      expect(page.url()).toBe(`${host.origin}/daypack/#/setup`);
      await see(page, 'This device follows its plan');
      await check(page, 'setup');

      await importCalendar(page, ['Choir', 5]);
      await see(page, 'Cancelled lunch');
      writeFileSync(calendar, calendarOf(['Lecture', 1], ['Site visit', 4, 'Bring course/notes.txt']));
      await see(page, 'Site visit');
      await see(page, 'You are ready');
      await page.waitForFunction(() => navigator.serviceWorker.controller);

      // It must end by itself, though the phone goes on dialling it.
      expect(await node.stop()).toBe(0);
      for (const server of [site, host]) server.stop();
      await page.reload();
      await see(page, 'You are ready');
      await see(page, /the plan from .* (just now|ago)/);
      const today = await page.locator('main').innerText();
      expect(today).toMatch(/Lecture.*Site visit.*Choir/s);
      expect(today).not.toContain('Cancelled lunch');
      expect(today).not.toContain('Remove');
      await check(page, 'today');

      await pressByKeyboard(page, link(page, 'notes.txt'));
      await page.getByText('north gate').waitFor();
      await check(page, 'text');
      await page.evaluate('history.back()');

      await link(page, 'talk.webm').click();
      const video = page.locator('video');
      await expect
        .poll(() => video.evaluate(({ duration }) => duration), { timeout: 60_000 })
        .toBe(FILM_SECONDS);
      await video.evaluate((element, second) => {
        element.controls = false;
        element.currentTime = second;
      }, FILM_SECONDS - 5);
      await expect.poll(() => colourOf(video), { timeout: 60_000 }).toBe('blue');
      await page.evaluate('history.back()');

      if (browser === 'chromium') {
        await link(page, 'slides.pdf').click();
        await expect.poll(() => colourOf(page.locator('iframe')), { timeout: 60_000 }).toBe('green');
        await page.evaluate('history.back()');
      }

      await link(page, `${site.origin}/agenda.html`).click();
      // The frame runs no script, not even a test's, so it is read from outside.
      const frame = page.locator('iframe.preview');
      const shown = () =>
        frame.evaluate(({ contentDocument: { body } }) => ({
          text: body?.textContent,
          colour: body?.querySelector('h1') && getComputedStyle(body.querySelector('h1')).color,
          inner: body?.querySelector('iframe')?.contentDocument?.body?.textContent,
        }));
      const follow = (text) =>
        frame.evaluate(
          ({ contentDocument }, text) => [...contentDocument.links].find((a) => a.text === text).click(),
          text,
        );
      await expect
        .poll(shown, { timeout: 60_000 })
        .toMatchObject({ colour: 'rgb(1, 2, 3)', inner: 'The map' });
      expect(await page.title()).not.toBe('ran');
      await see(page, 'It is here: "Lecture" needs it');
      await check(page, 'page');
      await follow('Rooms');
      await expect
        .poll(shown, { timeout: 60_000 })
        .toMatchObject({ text: expect.stringContaining('Room 4') });
      await follow('Further');
      await expect
        .poll(shown, { timeout: 60_000 })
        .toMatchObject({ text: expect.stringContaining('not packed') });
    },
    300_000,
  );
}

describeInBrowser('a phone with Chromium', story, { args: [TRUSTING] });
describeInBrowser('a phone with Firefox', story, { browser: 'firefox' });
