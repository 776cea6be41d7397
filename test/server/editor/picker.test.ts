import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { loadProfile } from '../../../src/node/files/load.js';
import { agentProcess, eventually } from '../../support/agent-process.js';
import { describeInBrowser } from '../../support/browser.js';
import { BIN, scratch } from '../../support/cli.js';

describeInBrowser("the editor's picker", (open) => {
  it('makes a one-off slot and its needs from what is in reach, with no RDF, on a phone', async () => {
    const at = join.bind(null, scratch());
    mkdirSync(at('site/drawings'), { recursive: true });
    writeFileSync(at('site/drawings/roof.pdf'), 'roof');
    writeFileSync(at('site/<b>Café'.normalize('NFD')), 'menu');
    writeFileSync(at('crew.csv'), 'id,role\nada,lead\n');
    const provide = [at('site'), at('crew.csv'), 'examples/places.csv'].flatMap((path) => [
      '--provide',
      path,
    ]);
    const desktop = await agentProcess('--data', scratch(), '--public', ...provide);
    const laptop = await agentProcess('--data', scratch(), '--peer', desktop.addresses[0]);
    await eventually(async () =>
      expect((await laptop.get('/v1/topics')).topics).toContain('urn:daypack:crew/role'),
    );
    const command = spawn(process.execPath, [
      BIN,
      'profile',
      'edit',
      at('me.ttl'),
      '--json',
      '--url',
      laptop.url,
    ]);
    onTestFinished(() => void command.kill());
    const { url } = JSON.parse(await once(command.stdout, 'data'));
    const page = await open(url, { viewport: { width: 390, height: 800 } });
    const button = (name) => page.getByRole('button', { name, exact: true });
    const fill = async (label, text) => {
      await page.getByLabel(label, { exact: true }).fill(text);
      await page.keyboard.press('Enter');
    };
    const add = async (name) => {
      await button(`Add ${name}`).press('Enter');
      await button(`Added ${name}`).waitFor();
    };

    await button('Add one-off').click();
    await fill('Date', '2031-03-05');
    await page.getByRole('heading', { name: /9 Mar 2031/ }).waitFor();
    await fill('Activity', 'visit');
    await page.getByText('Needs of “visit”').waitFor();
    await button('Pick from what is in reach').click();
    await add('pharmacy');
    await button('Look in crew/role').click();
    await add('crew/ada');
    await button('‹ Back').click();
    await button('Look in site').click();
    await add('drawings');
    await button('‹ Back').click();
    await fill('Search', 'CAFÉ site');
    await add('site/<b>Café');
    await page.getByLabel('Search').fill('');
    await page.keyboard.press('Escape');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    await button('Save').click();
    await page.getByText('Saved', { exact: true }).waitFor();
    const { slots, activities } = await loadProfile(at('me.ttl'));
    expect(slots).toMatchObject([
      { kind: 'dated', startWall: Date.UTC(2031, 2, 5, 9), activities: ['visit'] },
    ]);
    expect(activities.find(({ name }) => name === 'visit')).toMatchObject({
      files: ['site/drawings', 'site/<b>Café'],
      needs: [{ query: { category: 'pharmacy' } }, { query: { subject: '<urn:daypack:crew/ada>' } }],
    });

    await laptop.stop();
    await button('Pick from what is in reach').click();
    await page.getByText(/no agent answers at/).waitFor();
  });
});
