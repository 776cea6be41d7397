import { expect, it } from 'vitest';
import { browserBundle } from '../../scripts/build-browser.mjs';
import { describeInBrowser } from '../support/browser.js';
import { siteWith } from './site.js';

const SUITES = ['query', 'origins', 'pack', 'prefetch'];

describeInBrowser("the agent's own tests, in a page", (open) => {
  const site = siteWith({
    stdin: {
      contents: SUITES.map((name) => `import './test/agent/${name}.test.ts';`).join('\n'),
      resolveDir: process.cwd(),
    },
    alias: { ...browserBundle.alias, vitest: './test/browser/vitest-in-page.ts' },
  });

  it('pass as they do in Node', async () => {
    const page = await open(await site());
    await page.addScriptTag({ url: '/bundle.js', type: 'module' });
    const { count, failures } = await page.evaluate('runTests()');
    expect(failures).toEqual([]);
    expect(count).toBeGreaterThan(80);
  }, 120_000);
});
