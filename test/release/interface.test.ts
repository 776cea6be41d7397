import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { agentProcess, eventually } from '../support/agent-process.js';
import { daypack, scratch } from '../support/cli.js';
import { FIRST_RELEASE, importReleased, RELEASES, releaseDir, releasedBin } from '../support/release.js';
import { current, start } from './support.js';

const COURIER = { profile: 'examples/courier.ttl', provide: 'examples/traffic.ttl' };

/** The names of an object's members, with those of its class. */
const membersOf = (object) => {
  const parent = Object.getPrototypeOf(object);
  return [...Object.keys(object), ...(parent === Object.prototype ? [] : Object.getOwnPropertyNames(parent))];
};

describe.each(RELEASES)('of release %s', (commit) => {
  test('every export and member of the agent is still there', async () => {
    const released = () => importReleased(commit);
    expect(Object.keys(await current())).toEqual(expect.arrayContaining(Object.keys(await released())));
    const [before, now] = [await start(released), await start(current)];
    for (const member of membersOf(before)) expect(typeof now[member], member).toBe(typeof before[member]);
  });

  test('every entry point of the package is still there', () => {
    const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const { bin, exports } = manifestIn(releaseDir(commit));
    expect(manifestIn('.')).toMatchObject({ bin, exports });
  });

  test('every command still takes each of its flags and arguments', async () => {
    const files = readdirSync(join(releaseDir(commit), 'src/cli/commands'));
    expect(files.length).toBeGreaterThanOrEqual(15);
    const { stdout } = await daypack(['--help']);
    const flagsOf = ({ options }) =>
      options.map(({ long, required }) => `${long}${required ? ' VALUE' : ''}`);
    for (const name of files.map((file) => file.replace('.ts', ''))) {
      const [before, now] = [new Command(), new Command()];
      (await importReleased(commit, `cli/commands/${name}.js`)).define(before);
      (await import(`../../src/cli/commands/${name}.ts`)).define(now);
      expect(flagsOf(now), name).toEqual(expect.arrayContaining(flagsOf(before)));
      expect(now.registeredArguments.length, name).toBeGreaterThanOrEqual(before.registeredArguments.length);
      expect(stdout).toContain(name.split('-')[0]);
    }
  });
});

test("the first release's commands and routes work against a node of today", async () => {
  const node = await agentProcess(
    '--data',
    scratch(),
    '--profile',
    COURIER.profile,
    '--provide',
    COURIER.provide,
  );
  const bin = releasedBin(FIRST_RELEASE);
  const printed = async (...words) => {
    const { code, stdout, stderr } = await daypack([...words, '--url', node.url], { bin });
    expect(code, stderr).toBe(0);
    return stdout;
  };
  expect(await printed('query', 'traffic:route1', '_', '_')).toContain('Ring road');
  expect(await printed('status')).toContain(node.peerId);
  expect(await printed('history')).toContain('traffic/route1');
  for (const command of ['plan', 'explain']) await printed(command);

  const { paths } = JSON.parse(readFileSync(join(releaseDir(FIRST_RELEASE), 'docs/openapi.json'), 'utf8'));
  const now = (await node.get('/openapi.json')).paths;
  for (const [path, methods] of Object.entries(paths))
    expect(Object.keys(now[path] ?? {}), path).toEqual(expect.arrayContaining(Object.keys(methods)));
});

test('the plan names the rule behind a need, as the first release did', async () => {
  const depot = await start(current, { provide: COURIER.provide });
  const rulesOf = async (version) => {
    const agent = await start(version, { profile: COURIER.profile, peers: depot.addresses });
    return eventually(async () => {
      const { intentions } = await agent.plan();
      const needs = intentions.filter(({ reason }) => reason.kind === 'needs');
      expect(needs).not.toEqual([]);
      return new Set(needs.map(({ query, reason }) => `${query} ${reason.rule}`));
    });
  };
  const before = await rulesOf(() => importReleased(FIRST_RELEASE));
  expect([...before].join()).not.toContain('undefined');
  expect([...(await rulesOf(current))]).toEqual(expect.arrayContaining([...before]));
});
