import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { eventually, launch, smallScenario } from '../../lab/swarm/fixture.js';
import { describeInBrowser } from '../../support/browser.js';
import { scratch } from '../../support/cli.js';

const SCRIPT = '<script>alert(1)</script>';
const FORMULA = '=cmd()<img src=x onerror=alert(2)>\x1b[31m';

async function press(page, name) {
  await page.getByRole('button', { name }).first().focus();
  await page.keyboard.press('Enter');
}

describeInBrowser('the live view', (open) => {
  it('cuts a peer off, pauses and changes speed from the keyboard, and keeps names as text', async () => {
    const { file } = smallScenario({ agent: SCRIPT, activity: FORMULA, name: SCRIPT, days: 300 });
    const page = await open(await launch(['swarm', file, '--speed', '7200']).url(), {
      viewport: { width: 360, height: 740 },
    });
    await page.getByRole('region', { name: SCRIPT, exact: true }).waitFor();
    await press(page, /^news\/a/);
    expect(await page.locator('.why').textContent()).toMatch(/Fetched.*Utility.*Weight.*from newsstand/s);
    expect(await page.locator('.entries-card').textContent()).not.toMatch(/\de-\d/);
    expect(await page.locator('.entry .figure').allTextContents()).toContain('100');
    expect(await page.locator('.slot').first().textContent()).toContain('=cmd()<img src=x');
    expect(await page.locator('#app script, #app img').count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

    await press(page, 'newsstand, provider, in reach');
    await page.getByRole('heading', { name: 'newsstand' }).waitFor();
    await press(page, 'Cut off');
    await page.getByRole('button', { name: 'newsstand, provider, cut off' }).waitFor();
    await page.locator('.feed', { hasText: 'no answer' }).waitFor();
    expect(await page.locator('.graph line').count()).toBe(0);

    await press(page, 'Pause');
    await page.getByRole('button', { name: 'Resume' }).waitFor();
    const time = await page.locator('.clock').textContent();
    await press(page, 'Reconnect');
    await page.locator('.graph line').waitFor({ state: 'attached' });
    await page.getByLabel('Speed').selectOption('3600');
    await page.reload();
    await page.getByRole('button', { name: 'Resume' }).waitFor();
    expect([await page.getByLabel('Speed').inputValue(), await page.locator('.clock').textContent()]).toEqual(
      ['3600', time],
    );
  });

  it('shows the effect of an edit, writes no file, and ends once the page that paused it has closed', async () => {
    const { file, profile } = smallScenario({ days: 0.05 });
    const before = readFileSync(profile, 'utf8');
    const { url, ended } = launch(['swarm', file, '--speed', '1']);
    const page = await open(await url());
    const opening = page.waitForEvent('popup');
    await page.getByRole('link', { name: 'Edit profile' }).click();
    const editor = await opening;
    await editor.getByRole('textbox', { name: /turtle/i }).fill(before.replace('"reading"', '"browsing"'));
    await editor.getByRole('button', { name: 'Save' }).click();
    await page.locator('.slot', { hasText: 'browsing' }).first().waitFor();
    await page.locator('.peer-card', { hasText: 'browsing' }).waitFor();
    expect(readFileSync(profile, 'utf8')).toBe(before);

    await page.getByRole('button', { name: 'Resume' }).waitFor();
    await page.evaluate(() => fetch('/live/clock', { method: 'POST', body: '{"speed": 1e6}' }));
    await page.goto('about:blank');
    expect((await ended).code).toBe(0);
  });

  it('shows a lone agent, its peer, and its hit ratio beside LRU and Hybrid', async () => {
    const { data } = smallScenario();
    const start = async (...flags) => {
      const common = [
        '--data',
        scratch(),
        '--port',
        '0',
        '--no-mdns',
        '--listen',
        '/ip4/127.0.0.1/tcp/0',
        '--json',
      ];
      return JSON.parse(await launch(['agent', ...common, ...flags]).printed(/\{"peerId.*\}/));
    };
    const provider = await start('--provide', data);
    const { url } = await start('--peer', provider.addresses[0]);
    const page = await open(`${url}/live/`);
    await page.getByRole('button', { name: /peer elsewhere, in reach/ }).waitFor();
    for (const story of 'aaba') await fetch(`${url}/v1/query?subject=http://example.org/news/${story}`);
    await eventually(async () =>
      expect(await page.locator('.scores-card .scores').textContent()).toBe('this agent50%lru50%hybrid50%'),
    );
    expect(await page.getByRole('button', { name: /Pause|Cut off/ }).count()).toBe(0);
    await (await open(`${provider.url}/live/`)).locator('.feed', { hasText: 'served news/b' }).waitFor();
  });
});
