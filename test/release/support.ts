import { onTestFinished } from 'vitest';
import { importReleased, SECOND_RELEASE } from '../support/release.js';
import { webServer } from '../web/web-server.js';

export const released = () => importReleased(SECOND_RELEASE);
export const current = () => import('../../src/index.js');

/** An agent of one version, until it is stopped or the test ends. It collects what it reports in `problems`. */
export async function start(version, options) {
  const problems = [];
  const onProblem = (problem) => problem.code === 'NOTICE' || problems.push(problem.message);
  const agent = await (await version()).createAgent({ dht: false, onProblem, ...options });
  onTestFinished(() => agent.stop());
  return Object.assign(agent, { problems });
}

export const page = (words) => `<!doctype html><p>${words} ${'Words to read. '.repeat(20)}<img src=logo.svg>`;
export const LOGO = '<svg xmlns="http://www.w3.org/2000/svg"/>';

/** A web site on loopback with one page, at `url`, and its image. Set `text` to change the page. */
export async function manualSite() {
  const { origin, stop } = await webServer(({ url }, response) => {
    const [type, body] = { '/': ['text/html', site.text], '/logo.svg': ['image/svg+xml', LOGO] }[url] ?? [];
    response.writeHead(body ? 200 : 404, { 'content-type': type ?? 'text/plain' }).end(body);
  });
  const site = { origin, url: `${origin}/`, text: page('First edition.'), stop };
  return site;
}
