import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';

const PROGRAM = `
import { createAgent } from 'daypack';
const agent = await createAgent({ provide: 'examples/traffic.ttl', profile: 'examples/courier.ttl' });
await agent.query({ subject: 'traffic:route1' });
await agent.stop();`;

test('an app that embeds the agent loads no lab, plotting, server or SPARQL engine', () => {
  // V8's coverage report names every script that the process loaded.
  const reports = scratch();
  execFileSync(process.execPath, ['--input-type=module', '--eval', PROGRAM], {
    env: { ...process.env, NODE_V8_COVERAGE: reports },
  });
  const loaded = readdirSync(reports).flatMap((file) =>
    JSON.parse(readFileSync(join(reports, file), 'utf8')).result.map(({ url }) => url),
  );
  expect(loaded.some((url) => url.endsWith('dist/agent/agent.js'))).toBe(true);
  const unwanted = /dist\/(lab|server|cli)\/|node_modules\/(@observablehq|linkedom|hono|oxigraph)\//;
  expect(loaded.filter((url) => unwanted.test(url))).toEqual([]);
});
