import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import axe from 'axe-core';
import { expect } from 'vitest';
import { scratch } from '../support/cli.js';
import { webServer } from '../web/web-server.js';

export const HAS_OPENSSL = !spawnSync('openssl', ['version']).error;
export const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, ignoreHTTPSErrors: true };
/** A service worker does not heed `ignoreHTTPSErrors` in Chromium. */
export const TRUSTING = '--ignore-certificate-errors';
const PATIENCE_MS = 60_000;
const MAX_TAB_STOPS = 60;

export const see = (page, text) => page.getByText(text).first().waitFor({ timeout: PATIENCE_MS });
export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const link = (page, name) => page.getByRole('link', { name, exact: true }).first();

/** A calendar of `[title, hours from now, description]`. */
export function calendarOf(...events) {
  const stamp = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString().replace(/[-:]|\.\d+/g, '');
  const lines = events.flatMap(([title, hours, description = '']) => [
    ...['BEGIN:VEVENT', `UID:${title}`, `SUMMARY:${title}`, `DESCRIPTION:${description}`],
    ...[`DTSTART:${stamp(hours)}`, `DTEND:${stamp(hours + 1)}`, 'END:VEVENT'],
  ]);
  return ['BEGIN:VCALENDAR', 'VERSION:2.0', ...lines, 'END:VCALENDAR', ''].join('\r\n');
}

export async function importCalendar(page, ...events) {
  await link(page, 'Set-up').click();
  const file = { name: 'phone.ics', mimeType: 'text/calendar', buffer: Buffer.from(calendarOf(...events)) };
  await page.locator('#setup-calendars input[type=file]').setInputFiles(file);
  await see(page, 'are added');
  await link(page, 'Today').click();
}

/** An https server with a certificate of its own. Given a port, it forwards WebSockets there, as a web server would. */
export function httpsHost(handler, upgradePort) {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(scratch(), name));
  const options = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=127.0.0.1';
  execFileSync('openssl', [...options.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const forwardUpgrade = ({ url, headers }, socket) => {
    const node = connect(upgradePort, '127.0.0.1');
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    node.write(`GET ${url} HTTP/1.1\r\n${lines.join('')}\r\n`);
    socket
      .on('error', () => node.destroy())
      .pipe(node.on('error', () => socket.destroy()))
      .pipe(socket);
  };
  const create = (listener) => {
    const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, listener);
    return upgradePort ? server.on('upgrade', forwardUpgrade) : server;
  };
  return webServer(handler, create, 'https');
}

/** An https address that is forwarded to a port on loopback. */
export function forwardingHost(port) {
  return httpsHost(({ url: path, headers }, response) => {
    const forward = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    request({ host: '127.0.0.1', port, path, headers }, forward)
      .on('error', () => response.writeHead(502).end())
      .end();
  }, port);
}

/** Reaches a control with the Tab key alone, and presses Enter on it. */
export async function pressByKeyboard(page, control) {
  await control.waitFor();
  const hasFocus = () => control.evaluate((element) => element === element.ownerDocument.activeElement);
  for (let stops = 0; !(await hasFocus()); stops++) {
    expect(stops, 'Tab does not reach it').toBeLessThan(MAX_TAB_STOPS);
    await page.keyboard.press('Tab');
  }
  await page.keyboard.press('Enter');
}

/** Expects axe to find nothing wrong in either colour scheme, and the screen to fit. $SCREENSHOTS gets a picture. */
export async function expectAccessible(page, name) {
  await page.evaluate(axe.source);
  const faults = [];
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
    const { violations } = await page.evaluate('axe.run({ iframes: false, preload: false })');
    faults.push(
      ...violations.map(({ id, nodes }) => `${colorScheme}: ${id} at ${nodes.map(({ target }) => target)}`),
    );
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${colorScheme}.png`) });
  }
  expect.soft(faults, name).toEqual([]);
  expect.soft(await page.evaluate('document.documentElement.scrollWidth'), name).toBe(PHONE.viewport.width);
  const cutOff = await page
    .locator('button')
    .evaluateAll((buttons) =>
      buttons
        .filter((button) => button.getBoundingClientRect().right > innerWidth)
        .map(({ textContent }) => textContent),
    );
  expect.soft(cutOff, name).toEqual([]);
}
