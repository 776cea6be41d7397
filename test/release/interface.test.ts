import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { agentProcess } from '../support/agent-process.js';
import { daypack, scratch } from '../support/cli.js';
import { releaseDir } from '../support/release.js';

const fromRelease = (file) => import(pathToFileURL(join(releaseDir(), file)).href);

test('every released export and member of the agent is still there', async () => {
  const [released, current] = [await fromRelease('dist/index.js'), await import('../../src/index.js')];
  expect(Object.keys(current)).toEqual(expect.arrayContaining(Object.keys(released)));
  const [before, now] = await Promise.all([released.createAgent(), current.createAgent()]);
  await Promise.all([before.stop(), now.stop()]);
  for (const member of Object.keys(before)) expect(typeof now[member], member).toBe(typeof before[member]);
});

test('every released command still takes each of its flags', async () => {
  const files = readdirSync(join(releaseDir(), 'dist/cli/commands')).filter((file) => file.endsWith('.js'));
  expect(files).toHaveLength(15);
  const { stdout } = await daypack(['--help']);
  const flagsOf = (command) => command.options.map(({ long }) => long);
  for (const file of files) {
    const released = new Command();
    (await fromRelease(`dist/cli/commands/${file}`)).define(released);
    const current = new Command();
    (await import(`../../src/cli/commands/${file.replace('.js', '')}.ts`)).define(current);
    expect(flagsOf(current), file).toEqual(expect.arrayContaining(flagsOf(released)));
    expect(stdout).toContain(file.replace('.js', '').split('-')[0]);
  }
});

test('the released commands and routes work against a node of today', async () => {
  const node = await agentProcess(
    ...['--data', scratch(), '--profile', 'examples/courier.ttl'],
    ...['--provide', 'examples/traffic.ttl'],
  );
  const bin = join(releaseDir(), 'dist/cli/main.js');
  const released = async (...words) =>
    (await promisify(execFile)(process.execPath, [bin, ...words, '--url', node.url])).stdout;
  expect(await released('query', 'traffic:route1', '_', '_')).toContain('Ring road');
  expect(await released('status')).toContain(node.peerId);
  expect(await released('history')).toContain('traffic/route1');
  for (const command of ['plan', 'explain']) await released(command);

  const { paths } = JSON.parse(readFileSync(join(releaseDir(), 'docs/openapi.json'), 'utf8'));
  const current = (await node.get('/openapi.json')).paths;
  for (const [path, methods] of Object.entries(paths))
    expect(Object.keys(current[path] ?? {}), path).toEqual(expect.arrayContaining(Object.keys(methods)));
});
