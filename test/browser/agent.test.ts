import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { createAgent } from '../../src/index.js';
import { describeInBrowser } from '../support/browser.js';
import { scratch } from '../support/cli.js';
import { siteWith } from './site.js';

const WS = '/ip4/127.0.0.1/tcp/0/ws';
const WEBRTC = '/ip4/127.0.0.1/udp/0/webrtc-direct';
const PATIENCE_MS = 90_000;
const FILM = randomBytes(1_000_000);
const PROFILE = `@prefix dp: <urn:daypack:> . @prefix ex: <http://example.org/> .
  <urn:me> a dp:Profile . <urn:visit> a dp:Activity ; dp:name "visit" ; dp:needs ex:plan ; dp:file "site" .
  [] a dp:Slot ; dp:days "daily" ; dp:start "10:00" ; dp:end "11:00" ; dp:activity <urn:visit> .`;

async function home(options) {
  const file = join(scratch(), 'plan.ttl');
  writeFileSync(file, '<http://example.org/plan> <http://example.org/says> "north gate" .');
  const site = join(scratch(), 'site');
  mkdirSync(site);
  writeFileSync(join(site, 'film.mp4'), FILM);
  const agent = await createAgent({ provide: [file, site], dht: false, ttlMs: Infinity, ...options });
  onTestFinished(() => agent.stop());
  return agent;
}

// These run in the page, as text: vitest would rewrite an `import()` in a function.
const start = (page, options) =>
  page.evaluate(`(async () => {
    const { createAgent } = await import('/bundle.js');
    globalThis.heard = [];
    const hooks = { onTakenOver: () => heard.push('taken over'), onCleared: () => heard.push('cleared') };
    globalThis.agent = await createAgent({ ...hooks, ...${JSON.stringify(options)} });
    return agent.peerId;
  })()`);
const askForPlan = (page) =>
  page.evaluate(
    `agent.query({ subject: 'ex:plan' }).then(({ source, quads }) => source + ' ' + quads[0][2])`,
  );

describeInBrowser('daypack/browser', (open) => {
  const site = siteWith({ entryPoints: ['src/browser/index.ts'] });

  it.each([
    ['WebSockets', WS],
    ['WebRTC-direct', WEBRTC],
  ])(
    'pairs over %s, packs, and after a reload answers with no peer',
    async (_, listen) => {
      const node = await home({ listen, pairedOnly: true });
      const page = await open(await site());
      await page.evaluate(`{
      const Real = RTCPeerConnection;
      globalThis.iceServers = [];
      globalThis.RTCPeerConnection = class extends Real {
        constructor(config) { super(config); iceServers.push(...(config.iceServers ?? [])); }
      };
    }`);
      const options = { data: 'day', profile: { text: PROFILE } };
      const peerId = await start(page, options);
      await page.evaluate((invite) => agent.pair(invite), node.invite().invite);
      await expect
        .poll(() => page.evaluate('agent.pack()'), { timeout: 20_000 })
        .toMatchObject({ ready: true });
      expect(await page.evaluate('iceServers')).toEqual([]);
      await node.stop();
      await page.reload();
      expect(await start(page, options)).toBe(peerId);
      expect(await askForPlan(page)).toBe('cache "north gate"');
      const part = await page.evaluate(async () => {
        const bytes = [];
        const film = await agent.files.open('site/film.mp4');
        for await (const chunk of film.read({ start: 700_000, end: 700_100 })) bytes.push(...chunk);
        return bytes;
      });
      expect(part).toEqual([...FILM.subarray(700_000, 700_100)]);
      expect(await page.evaluate('agent.status()')).toMatchObject({
        store: 'ok',
        paired: [{ peerId: node.peerId }],
      });
    },
    PATIENCE_MS,
  );

  it(
    'keeps to a swarm key: over WebSockets, and never over WebRTC',
    async () => {
      const swarmKey = 'ab'.repeat(32);
      const file = join(scratch(), 'swarm.key');
      writeFileSync(file, swarmKey, { mode: 0o600 });
      const page = await open(await site());
      await start(page, { swarmKey, peers: (await home({ listen: WS, swarmKey: file })).addresses });
      await expect.poll(() => askForPlan(page), { timeout: 20_000 }).toMatch(/north gate/);
      const { addresses } = await home({ listen: WEBRTC });
      await expect(start(page, { swarmKey, peers: addresses })).rejects.toThrow(/swarm key/);
    },
    PATIENCE_MS,
  );

  it(
    'lets one agent at a time have a database, and hands it over with all that it holds',
    async () => {
      const node = await home({ listen: WS });
      const page = await open(await site());
      await start(page, { data: 'day', peers: node.addresses });
      await expect.poll(() => askForPlan(page), { timeout: 20_000 }).toMatch(/north gate/);
      const [second] = await Promise.all([
        page.waitForEvent('popup'),
        page.evaluate('void window.open("/")'),
      ]);
      await second.waitForLoadState();
      await expect(start(second, { data: 'day' })).rejects.toThrow(/in use in another tab/);
      await start(second, { data: 'day', takeOver: true });
      expect(await askForPlan(second)).toBe('cache "north gate"');
      await expect.poll(() => page.evaluate('heard')).toEqual(['taken over']);
      await expect(askForPlan(page)).rejects.toThrow(/stopped/);
    },
    PATIENCE_MS,
  );

  it(
    'takes over from a tab that does not answer',
    async () => {
      const page = await open(await site());
      await page.evaluate(
        `void navigator.locks.request('daypack:day', () => new Promise(() => {})).catch(() => {})`,
      );
      expect(await start(page, { data: 'day', takeOver: true })).toMatch(/^12D3/);
    },
    PATIENCE_MS,
  );

  it(
    'says when its data is cleared, and when the quota is used up',
    async () => {
      const node = await home({ listen: WS, public: true });
      const page = await open(await site());
      const origin = new URL(page.url()).origin;
      const browser = await page.context().newCDPSession(page);
      const peerId = await start(page, { data: 'day' });
      await browser.send('Storage.clearDataForOrigin', { origin, storageTypes: 'indexeddb' });
      await expect.poll(() => page.evaluate('heard'), { timeout: 20_000 }).toEqual(['cleared']);

      await browser.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 200_000 });
      expect(await start(page, { data: 'day', peers: node.addresses, profile: { text: PROFILE } })).not.toBe(
        peerId,
      );
      await expect
        .poll(() => page.evaluate('agent.pack()'), { timeout: 20_000 })
        .toMatchObject({ ready: false, verdict: expect.stringMatching(/quota is used up/) });
    },
    PATIENCE_MS,
  );

  it(
    'refuses what a browser cannot do, and says what to do instead',
    async () => {
      const page = await open(await site());
      await expect(start(page, { profile: 'me.ttl' })).rejects.toThrow(/give it as \{ text \}/);
      await start(page, {});
      await expect(page.evaluate('agent.sparql("ASK {}")')).rejects.toThrow(/does not run in a browser/);
      await expect(start(page, { listen: WS })).rejects.toThrow(/cannot be dialled/);
      await expect(start(page, { profile: { text: '{"@id": "urn:me"}' } })).rejects.toThrow(
        /give it as Turtle/,
      );
    },
    PATIENCE_MS,
  );
});
