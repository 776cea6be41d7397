import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, firefox } from 'playwright-core';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';

const PROGRAMS = {
  chromium: ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'chrome.exe'],
  firefox: ['firefox-esr', 'firefox', 'firefox.exe'],
};
const CHROMIUM_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const FIREFOX_PREFERENCES = {
  // Firefox cannot call its maker's services without names. It still knows IP addresses and `*.localhost`.
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 0,
  'network.captive-portal-service.enabled': false,
  // Spare processes cost seconds of CPU at every start.
  'dom.ipc.processPrelaunch.enabled': false,
};
const PATIENCE_MS = 20_000;

/** The program in $CHROMIUM or $FIREFOX, or else on the PATH. */
function findBrowser(browser) {
  const given = process.env[browser.toUpperCase()];
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => PROGRAMS[browser].map((name) => join(folder, name)));
  return (given ? [given] : onPath).find((path) => existsSync(path));
}

async function launch(browser, args) {
  const executablePath = findBrowser(browser);
  if (browser === 'chromium') return chromium.launch({ executablePath, args: [...CHROMIUM_FLAGS, ...args] });
  // This channel drives a stock Firefox over WebDriver BiDi. The default one needs Playwright's patched build.
  const launched = await firefox.launch({
    channel: 'moz-firefox',
    executablePath,
    firefoxUserPrefs: FIREFOX_PREFERENCES,
    args,
  });
  // Playwright sets a colour scheme for every page, with a command that Firefox ESR does not have yet. So that
  // command is left out, and `colorScheme` has no effect in Firefox.
  const session = launched._connection.toImpl(launched)._browserSession;
  const send = session.send.bind(session);
  session.send = async (method, ...rest) =>
    method === 'emulation.setMediaFeaturesOverride' ? {} : send(method, ...rest);
  return launched;
}

/** The same suite in Chromium and in Firefox. `define` gets the browser's name after `open`. */
export function describeInBothBrowsers(title, define) {
  for (const browser of Object.keys(PROGRAMS))
    describeInBrowser(`${title}, in ${browser}`, define, { browser });
}

/**
 * A suite that needs a browser, which is started with `args`. `define` gets `open(url, contextOptions?)`, which gives
 * a Playwright page for the running test. That test fails if the page throws, opens an alert or asks another server
 * for anything.
 */
export function describeInBrowser(title, define, { browser = 'chromium', args = [] } = {}) {
  const isInstalled = findBrowser(browser) !== undefined;
  const missing = `no ${browser} on PATH or in $${browser.toUpperCase()}`;
  if (!isInstalled && process.env.CI && process.env.CI !== 'false') {
    it(title, () => expect.fail(`${missing}, and CI never skips browser tests`));
    return;
  }
  if (!isInstalled) process.stderr.write(`Skipped the browser tests of "${title}": ${missing}.\n`);
  describe.skipIf(!isInstalled)(title, () => {
    let launched;
    afterAll(async () => (await launched)?.close());
    const open = async (url, contextOptions = {}) => {
      launched ??= launch(browser, args);
      const page = await (await launched).newPage(contextOptions);
      const faults = [];
      page.setDefaultTimeout(PATIENCE_MS);
      // Firefox reports its own notice of a dial that found nobody as an error of the page.
      page.on(
        'pageerror',
        ({ stack }) => stack.includes('WebRTC: ICE failed') || faults.push(`threw ${stack}`),
      );
      page.on('dialog', (dialog) => {
        if (dialog.type() === 'alert') faults.push(`opened an alert: ${dialog.message()}`);
        return dialog.accept();
      });
      page.on('request', (request) => {
        const asked = new URL(request.url());
        if (/^http/.test(asked.protocol) && asked.origin !== new URL(url).origin)
          faults.push(`asked for ${asked}`);
      });
      onTestFinished(async () => {
        await page.close();
        expect(faults).toEqual([]);
      });
      await page.goto(url);
      return page;
    };
    define(open, browser);
  });
}
