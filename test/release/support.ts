import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { importReleased, SECOND_RELEASE } from '../support/release.js';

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
  const server = createServer(({ url }, response) => {
    const [type, body] = { '/': ['text/html', site.text], '/logo.svg': ['image/svg+xml', LOGO] }[url] ?? [];
    response.writeHead(body ? 200 : 404, { 'content-type': type ?? 'text/plain' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  const site = { origin, url: `${origin}/`, text: page('First edition.'), stop };
  onTestFinished(stop);
  return site;
}
