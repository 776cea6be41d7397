import { execFileSync } from 'node:child_process';
import { createHash, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { filesIn, webServer } from '../sites/web-server.js';
import { findChromium } from '../support/browser.js';
import { daypack, scratch } from '../support/cli.js';

/** Not localhost, which browsers trust whatever its scheme. */
const HOST = 'app.test';
const PHONE = { viewport: { width: 390, height: 844 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true };
const PATIENCE_MS = 60_000;
const MAX_TAB_STOPS = 60;

/** The app in a folder of a static https host, and a phone-sized Chromium that trusts just that host's certificate. */
export async function phoneAndHost() {
  const folder = scratch();
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${HOST}`;
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const tls = { key: readFileSync(key), cert: readFileSync(cert) };
  await daypack(['app', '--out', join(folder, 'www', 'daypack')]);
  const host = await webServer(
    filesIn(join(folder, 'www')),
    (handler) => createServer(tls, handler),
    'https',
  );

  const publicKey = new X509Certificate(tls.cert).publicKey.export({ type: 'spki', format: 'der' });
  const context = await chromium.launchPersistentContext(join(folder, 'browser'), {
    ...PHONE,
    executablePath: findChromium(),
    args: [
      '--disable-gpu',
      `--host-resolver-rules=MAP ${HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`,
      `--ignore-certificate-errors-spki-list=${createHash('sha256').update(publicKey).digest('base64')}`,
    ],
  });
  onTestFinished(() => context.close());
  context.setDefaultTimeout(PATIENCE_MS);
  return {
    page: await context.newPage(),
    host,
    appUrl: `${host.origin.replace('127.0.0.1', HOST)}/daypack/`,
  };
}

/** Reaches a control with the Tab key alone, and presses Enter on it. */
export async function pressByKeyboard(page, control) {
  await control.waitFor();
  for (
    let stops = 0;
    !(await control.evaluate((element) => element === element.ownerDocument.activeElement));
    stops++
  ) {
    expect(stops, 'Tab does not reach it').toBeLessThan(MAX_TAB_STOPS);
    await page.keyboard.press('Tab');
  }
  await page.keyboard.press('Enter');
}

/** What axe finds wrong with the app's own markup, in both colour schemes, and whether it is wider than the screen. */
export async function accessibilityFaults(page) {
  await page.evaluate(axe.source);
  const faults = [];
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
    const { violations } = await page.evaluate('axe.run({ iframes: false, preload: false })');
    faults.push(
      ...violations.map(({ id, nodes }) => `${colorScheme}: ${id} at ${nodes.map(({ target }) => target)}`),
    );
  }
  const width = await page.evaluate('document.documentElement.scrollWidth');
  return width > PHONE.viewport.width ? [...faults, `it is ${width} pixels wide`] : faults;
}
