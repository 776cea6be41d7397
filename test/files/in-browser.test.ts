import { expect, it } from 'vitest';
import { describeInBrowser } from '../support/browser.js';
import { folderOf, node, serve } from './support.js';

const SAMPLES_PER_SECOND = 8000;

/** Ten minutes of silence, as 8-bit mono PCM. */
function wav(): Buffer {
  const samples = Buffer.alloc(600 * SAMPLES_PER_SECOND, 128);
  const header = Buffer.from('RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0........\x01\0\x08\0data....', 'latin1');
  header.writeUInt32LE(36 + samples.length, 4);
  header.writeUInt32LE(SAMPLES_PER_SECOND, 24);
  header.writeUInt32LE(SAMPLES_PER_SECOND, 28);
  header.writeUInt32LE(samples.length, 40);
  return Buffer.concat([header, samples]);
}

describeInBrowser('files in a browser', (open) => {
  it("follow a folder's links, seek in media, and run no script of a page", async () => {
    const files = {
      'talk.wav': wav(),
      '<b>&.html': '<p>still<script>document.body.textContent = "ran"</script>',
    };
    const { url } = await serve(await node({ provide: folderOf('site', files) }));
    const page = await open(`${url}/v1/files/site`);
    await page.getByRole('link', { name: '<b>&.html' }).click();
    await page.getByText('still').waitFor();
    expect(await page.evaluate('window.origin')).toBe('null');
    await page.goBack();
    await page.getByRole('link', { name: 'talk.wav' }).click();
    const media = "document.querySelector('video')";
    const stateIs = (state: string) =>
      expect.poll(() => page.evaluate(`${media}?.${state}`), { timeout: 20_000 });
    await stateIs('duration').toBe(600);
    await page.evaluate(`${media}.pause(), ${media}.currentTime = 590`);
    await stateIs('seeking').toBe(false);
    expect(await page.evaluate(`[${media}.currentTime, ${media}.error]`)).toEqual([590, null]);
  });
});
