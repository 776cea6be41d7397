import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { createAgent } from '../../src/index.js';
import { agentProcess } from '../support/agent-process.js';
import { describeInBrowser } from '../support/browser.js';
import { scratch } from '../support/cli.js';

const HOUR_MS = 3_600_000;
const TOKEN = 'a-secret-of-some-length';
const HOSTILE = '<img src=x onerror=alert(1)>';
const inHours = (hours) => new Date(Date.now() + hours * HOUR_MS).toISOString().slice(0, 16);
const slot = (activity, hours) =>
  `[] a dp:Slot ; dp:activity "${activity}" ; dp:start "${inHours(hours)}" ; dp:end "${inHours(hours + 1)}" .`;

/** A desktop with a folder and a table, and the profile of a laptop that needs both. */
async function desktopAndProfile() {
  const at = join.bind(null, scratch());
  mkdirSync(at('site'));
  writeFileSync(at('site/notes #1.txt'), 'mind the gap');
  writeFileSync(at('site/film.mp4'), Buffer.alloc(2_000_000));
  writeFileSync(at('crew.csv'), `id,role\nada,${HOSTILE}\n`);
  writeFileSync(
    at('me.ttl'),
    `@prefix dp: <urn:daypack:> . <#me> a dp:Profile ; dp:zone "UTC" .
    <#visit> a dp:Activity ; dp:file "site/notes #1.txt", "site" ; dp:needs <urn:daypack:crew/ada> .
    <#audit> a dp:Activity ; dp:file "gone.pdf" .
    ${slot('visit', 3)} ${slot(HOSTILE, 5)} ${slot('audit', 30)}`,
  );
  const desktop = await createAgent({ public: true, provide: [at('site'), at('crew.csv')] });
  onTestFinished(desktop.stop);
  return { desktop, profile: at('me.ttl') };
}

describeInBrowser('Today', (open) => {
  it('packs, makes room by a button and opens data offline, by keyboard on a phone', async () => {
    const { desktop, profile } = await desktopAndProfile();
    const laptop = await agentProcess(
      ...['--data', scratch(), '--profile', profile, '--peer', desktop.addresses[0]],
      ...['--no-prefetch', '--cache-size', '1MiB', '--token', TOKEN],
    );
    const page = await open(`${laptop.url}/?token=${TOKEN}`, { viewport: { width: 390, height: 800 } });
    const see = (text) => page.getByText(text, { exact: true }).first().waitFor();
    const press = (role, name) => page.getByRole(role, { name, exact: true }).press('Enter');
    const states = () => page.locator('.need .badge').allTextContents();

    await see('Not ready yet');
    expect(await states()).toEqual(['Missing', 'Missing', 'Missing']);
    expect(await page.locator('.activity h3').allTextContents()).toEqual(['visit', HOSTILE]);
    expect(await page.locator('.later').textContent()).toContain('audit');
    await press('button', 'Pack now');
    await page.getByRole('button', { name: /^Raise the room to/ }).press('Enter');
    await page.getByRole('button', { name: /^Raise the room to/ }).waitFor({ state: 'detached' });
    await press('button', 'Pack now');
    await see('You are ready');
    expect(await states()).toEqual(['Ready', 'Ready', 'Ready']);

    await desktop.stop();
    await press('button', 'crew/ada');
    await page.getByRole('cell', { name: HOSTILE }).waitFor();
    await page.keyboard.press('Escape');
    await page.getByRole('button', { name: 'crew/ada' }).and(page.locator(':focus')).waitFor();
    await press('link', 'notes #1.txt');
    await see('mind the gap');
    await page.goBack();
    await press('link', 'site');
    await press('link', 'notes #1.txt');
    await see('mind the gap');
    await press('link', 'Today');

    await page.getByLabel('How far ahead').selectOption({ label: 'Next 2 days' });
    await see('Not ready yet');
    expect(await page.getByRole('article', { name: 'audit' }).locator('.reason').textContent()).not.toBe('');
    expect(await page.evaluate(() => [document.documentElement.scrollWidth, location.search])).toEqual([
      390,
      '',
    ]);

    await laptop.stop();
    await see('Not known');
  });
});
