import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentProcessOf, eventually } from '../support/agent-process.js';
import { BIN, daypack, scratch } from '../support/cli.js';
import { releasedBin, SECOND_RELEASE } from '../support/release.js';
import { readTree, visitNeeding, writeTree } from '../support/trees.js';
import { current, manualSite, released, start } from './support.js';

const ROUTES = [
  '/v1/query?subject=ex:traffic/route1',
  '/v1/files',
  '/v1/pack',
  '/v1/topics',
  '/v1/status',
  '/v1/plan',
  '/v1/explain',
];

/** Each field of some JSON, as its path and its type. The rows of an array share a path. */
function fieldsOf(value, path) {
  if (value === null) return [];
  if (Array.isArray(value)) return value.flatMap((row) => fieldsOf(row, `${path}[]`));
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, field]) => fieldsOf(field, `${path}.${key}`));
}

/** Each route of an OpenAPI document with its parameters and its statuses. */
const routesOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters = [], responses }]) =>
      [...parameters.map(({ name }) => name), ...Object.keys(responses)].map(
        (part) => `${method} ${path} ${part}`,
      ),
    ),
  );

/** Lives one evening on one version, and gives every field that its commands, routes and library showed. */
async function fieldsShownBy(version, bin) {
  const site = await manualSite();
  const folder = writeTree(scratch(), {
    'site/notes.txt': 'north gate',
    'me.ttl': visitNeeding(
      `dp:file "site" ; dp:page <${site.url}> ; dp:needs <http://example.org/traffic/route1>`,
    ),
  });
  const home = await start(version, {
    provide: [join(folder, 'site'), 'examples/traffic.ttl'],
    gateway: site.origin,
  });
  const node = await agentProcessOf(bin, '--data', scratch(), '--profile', join(folder, 'me.ttl'));
  const { run, get, stop, stderr, pid, ...line } = node;
  const shown = { agent: line };
  const note = async (command, ...words) => {
    const { code, stdout, stderr } = await run(command, ...words, '--json');
    expect(code, `${command}: ${stderr}`).toBe(0);
    shown[command] = JSON.parse(stdout);
  };
  await note('pair', home.invite().invite);
  await eventually(async () => expect(await get('/v1/pack')).toMatchObject({ ready: true }));
  await Promise.all([note('ls'), note('get', 'site', '--out', scratch()), note('open', 'site/notes.txt')]);
  for (const route of ROUTES) shown[route] = await get(route);
  const file = await fetch(`${node.url}/v1/files/site/notes.txt`, { headers: { range: 'bytes=0-4' } });
  expect([file.status, await file.text()]).toEqual([206, 'north']);
  shown.headers = Object.fromEntries(
    [...file.headers].filter(([name]) => /^(daypack|etag|content)/.test(name)),
  );
  shown.link = await get(`/v1/pages/link?url=${site.url}`);
  shown.library = {
    status: await home.status(),
    list: await home.files.list(),
    inspect: await home.files.inspect('site'),
    download: await home.files.download('site'),
    open: { ...(await home.files.open('site')) },
    page: { ...(await home.pages.open(site.url)) },
  };
  await home.stop();
  shown.error = await get('/v1/files/site/lost.txt');
  await get('/v1/query?subject=urn:lost');
  shown.misses = await get('/v1/misses');
  const metrics = (await (await fetch(`${node.url}/metrics`)).text()).match(/^# TYPE .*/gm);
  return { node, fields: [...fieldsOf(shown, ''), ...routesOf(await get('/openapi.json')), ...metrics] };
}

test("the second release's routes and JSON fields are all still there, and its commands work on a node of today", async () => {
  const bin = releasedBin(SECOND_RELEASE);
  const [before, now] = await Promise.all([fieldsShownBy(released, bin), fieldsShownBy(current, BIN)]);
  expect(before.fields).toContain('.ls.files[].held: boolean');
  expect([...new Set(before.fields)].filter((field) => !now.fields.includes(field))).toEqual([]);

  const printed = async (...words) => {
    const { code, stdout, stderr } = await daypack([...words, '--url', now.node.url], { bin });
    expect(code, stderr).toBe(0);
    return stdout;
  };
  const out = scratch();
  await printed('get', 'site', '--out', out);
  expect(readTree(out)).toEqual({ 'notes.txt': 'north gate' });
  expect(await printed('pack')).toMatch(/^Ready/m);
  expect(await printed('status')).toContain(now.node.peerId);
});
