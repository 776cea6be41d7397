import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startNode } from '../../src/node/start-node.js';
import { folderOf } from '../files/support.js';
import { agentProcess } from '../support/agent-process.js';
import { describeInBrowser } from '../support/browser.js';
import { daypack, scratch } from '../support/cli.js';
import {
  button,
  expectAccessible,
  forwardingHost,
  HAS_OPENSSL,
  importCalendar,
  link,
  PHONE,
  see,
  TRUSTING,
} from './phone.js';

const WS = '/ip4/127.0.0.1/tcp/0/ws';
/** Shows what Chrome will do once it no longer lets a page rewrite its session description. */
const NO_REWRITING = '--force-fieldtrials=WebRTC-NoSdpMangleUfrag/Enabled/';
const FILM = randomBytes(8_000_000);
const PHARMACY = `@prefix dp: <urn:daypack:> . <#me> a dp:Profile . <#walk> a dp:Activity ; dp:needs [ dp:category "pharmacy" ] .
  [] a dp:Slot ; dp:days "daily" ; dp:start "00:00" ; dp:end "00:00" ; dp:activity <#walk> .`;

const siteFolder = () => folderOf('site', { 'notes.txt': 'north gate', 'film.mp4': FILM });

/** A node whose WebSocket listener also serves the app. */
async function home(options) {
  const node = await startNode({ dht: false, listen: WS, provide: siteFolder(), onProblem() {}, ...options });
  onTestFinished(node.stop);
  const origin = `http://127.0.0.1:${node.network.addresses()[0].split('/')[4]}`;
  return {
    node,
    origin,
    invite: (options) => `${origin}/#pair=${node.network.pairing.invite(options).invite}`,
  };
}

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

describeInBrowser(
  'a phone in trouble',
  (open) => {
    it.skipIf(!HAS_OPENSSL)(
      'says that it cannot use WebRTC, comes in over wss, and hears that it was unpaired',
      async () => {
        const node = await agentProcess(
          '--data',
          scratch(),
          '--listen',
          WS,
          '--listen',
          '/ip4/127.0.0.1/udp/0/webrtc-direct',
        );
        const host = await forwardingHost((await node.get('/ui/devices')).reach.forwardPort);
        const laptop = await open(`${node.url}/#/setup`, PHONE);
        const address = laptop.getByLabel("The phone app's address");
        const shownLink = () => laptop.getByLabel('Pairing link', { exact: true }).inputValue();
        await button(laptop, 'Pair a device').click();
        await button(laptop, 'Pair a phone').click();
        await address.fill('http://plain.invalid/');
        await address.press('Enter');
        await see(laptop, 'must start with https://');
        await expectAccessible(laptop, 'address');
        await address.fill(host.origin);
        await address.press('Enter');
        const phone = await open(await shownLink(), PHONE);
        await expectAccessible(laptop, 'qr-code');
        await see(phone, 'This browser does not allow a direct connection');
        await expectAccessible(phone, 'refused');
        await phone.reload();
        await button(phone, 'Try again').click();
        await see(phone, 'This browser does not allow a direct connection');

        await button(laptop, 'Close').click();
        await button(laptop, 'Pair a device').click();
        await button(laptop, "Change the phone app's address").click();
        await laptop.getByLabel('The address is forwarded').check();
        await address.press('Enter');
        await phone.goto(await shownLink());
        await see(phone, /Paired with/);
        await see(laptop, /Paired with/);
        await button(laptop, 'Close').click();
        await phone.getByLabel('The name of this device').fill("Ana's <b>phone");
        await button(phone, 'Rename').click();
        await button(laptop, "Unpair Ana's <b>phone").click();
        await expectAccessible(laptop, 'unpair');
        expect((await node.get('/v1/status')).paired).toHaveLength(1);
        await button(laptop, 'Unpair').click();
        await see(laptop, 'is no longer paired');
        await link(phone, 'Today').click();
        await see(phone, 'has unpaired this device');
      },
    );

    it('on an iPhone, is installed before it pairs, and hands a file to the share sheet', async () => {
      const { node, origin, invite } = await home();
      const page = await open(`${origin}/icon.svg`, PHONE);
      await page.addInitScript(() => {
        navigator.standalone = location.search === '?installed';
        navigator.canShare = () => true;
        navigator.share = async ({ files: [file] }) => {
          globalThis.shared = `${file.name}: ${await file.text()}`;
        };
      });
      await page.goto(invite());
      await see(page, 'Install the app before you pair');
      await expectAccessible(page, 'install');
      const copied = await page.getByLabel('Pairing link', { exact: true }).inputValue();
      expect(node.network.deviceList.list()).toEqual([]);

      await page.evaluate('sessionStorage.clear()');
      await page.goto(`${origin}/?installed`);
      await link(page, 'Open Devices').click();
      const field = page.getByLabel('Paste a pairing link');
      await field.fill(copied.slice(0, -9));
      await field.press('Enter');
      await see(page, 'not a whole pairing link');
      await node.network.setReachable(false);
      await field.fill(copied);
      await field.press('Enter');
      await see(page, 'does not answer');
      await node.network.setReachable(true);
      await field.press('Enter');
      await see(page, /Paired with/);

      // The event is beyond the horizon, so that only this pack can fetch its file.
      await importCalendar(page, ['Site visit', 30, 'Bring site/notes.txt']);
      await page.getByLabel('How far ahead').selectOption({ label: 'Next 2 days' });
      await see(page, 'Not ready yet');
      const setHidden = (value) =>
        page.evaluate((value) => {
          Object.defineProperty(document, 'hidden', { value, configurable: true });
          document.dispatchEvent(new Event('visibilitychange'));
        }, value);
      await node.network.setReachable(false);
      await setHidden(true);
      await button(page, 'Pack now').click();
      await node.network.setReachable(true);
      await setHidden(false);
      await see(page, 'You are ready');

      await link(page, 'notes.txt').click();
      await button(page, 'Share or save').click();
      await expect.poll(() => page.evaluate('globalThis.shared')).toBe('notes.txt: north gate');
    });

    it('follows the location, moves between tabs, and tells of lost storage', async () => {
      const { origin, invite } = await home({
        profile: { text: PHARMACY },
        provide: 'examples/places.csv',
        ttlMs: Infinity,
      });
      const geolocation = { latitude: 43.742, longitude: 7.427 };
      const page = await open(invite({ shareProfile: true }), {
        ...PHONE,
        geolocation,
        permissions: ['geolocation'],
      });
      await see(page, /Paired with/);
      await page.getByLabel('Use my location').check();
      await link(page, 'Today').click();
      await see(page, 'You are ready');
      await page
        .getByRole('button', { name: /^pharmacy/ })
        .first()
        .click();
      await see(page, 'Hill Pharmacy');

      const [tab] = await Promise.all([
        page.waitForEvent('popup'),
        page.evaluate((url) => void window.open(url), invite()),
      ]);
      await see(tab, 'Go on only if it is yours');
      await see(page, 'open in another tab');
      await button(page, 'Use it here').click();
      await see(page, 'You are ready');
      await see(tab, 'open in another tab');

      const devTools = await page.context().newCDPSession(page);
      await devTools.send('Storage.clearDataForOrigin', { origin, storageTypes: 'indexeddb,cache_storage' });
      await see(page, 'The browser has cleared');
    });

    it('saves a file, and is not ready when the quota is used up', async () => {
      const { origin, invite } = await home();
      const page = await open(`${origin}/icon.svg`, PHONE);
      const devTools = await page.context().newCDPSession(page);
      // There is room for the app, but not for the film too.
      await devTools.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: FILM.length });
      await page.goto(invite());
      await see(page, /Paired with/);
      await page.waitForFunction(() => navigator.serviceWorker.controller);
      await page.goto(`${origin}/#/files/site/notes.txt`);
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        link(page, 'Save a copy').click(),
      ]);
      expect([download.suggestedFilename(), readFileSync(await download.path(), 'utf8')]).toEqual([
        'notes.txt',
        'north gate',
      ]);
      await importCalendar(page, ['Site visit', 3, 'Bring site/film.mp4']);
      await see(page, 'quota is used up');
      await see(page, 'Not ready yet');
    });
  },
  { args: [TRUSTING, NO_REWRITING] },
);
