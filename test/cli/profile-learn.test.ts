import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { reply } from '../../src/api/reply.js';
import { historyCsv } from '../../src/api/v1/documents.js';
import { parseQuery } from '../../src/model/query.js';
import { loadProfile } from '../../src/node/files/load.js';
import { startServer } from '../../src/server/server.js';
import { daypack, scratch } from '../support/cli.js';

const GYM = '=cmd()\u001b[31m<script>';
const rows = Array.from(
  { length: 10 },
  (_, day) => `7,2024-05-${10 + day}T18:10:00+02:00,v1,${GYM},52.5,13.4`,
);

function setUp() {
  const folder = scratch();
  const [trace, out] = [join(folder, 'checkins.csv'), join(folder, 'me.ttl')];
  writeFileSync(trace, ['user,time,venue,category,lat,lon', ...rows, rows[0].replace('7', '8')].join('\n'));
  return {
    out,
    learn: (...flags) =>
      daypack(['profile', 'learn', trace, '--out', out, '--zone', 'Europe/Berlin', ...flags]),
  };
}

describe('daypack profile learn', () => {
  it('shows the change, and writes it only when told to', async () => {
    const { out, learn } = setUp();
    const shown = await learn('--user', '7');
    expect(shown.stdout).toContain('+  dp:start "18:00" ;');
    expect(shown.stdout).not.toContain('\u001b');
    expect(shown.stderr).toContain('--yes');
    expect(existsSync(out)).toBe(false);

    expect(JSON.parse((await learn('--user', '7', '--yes', '--json')).stdout)).toMatchObject({
      written: true,
      observations: 10,
    });
    expect(await loadProfile(out)).toMatchObject({
      zone: 'Europe/Berlin',
      slots: [{ activities: [GYM], startSecond: 18 * 3600 }],
    });
  });

  it('asks whose rows to use, and leaves a broken profile alone', async () => {
    const { out, learn } = setUp();
    expect(await learn('--yes')).toMatchObject({ code: 2, stderr: expect.stringContaining('--user 7') });
    writeFileSync(out, '\n<a> <b> .');
    expect(await learn('--user', '7', '--yes')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('me.ttl:2'),
    });
    expect(readFileSync(out, 'utf8')).toBe('\n<a> <b> .');
  });

  it("learns from a running node's history", async () => {
    const location = { lat: 1, lon: 2 };
    const query = parseQuery({ category: 'cafe' }, { location });
    const noon = Math.floor(Date.now() / 86_400_000) * 86_400_000 - 43_200_000;
    const body = historyCsv(
      [4, 3, 2, 1, 0].map((days) => ({ at: noon - days * 86_400_000, query, activities: [], location })),
    );
    const server = await startServer({
      port: 0,
      routes: { 'GET /v1/history': () => reply('text/csv', body) },
    });
    onTestFinished(() => server.close());
    const { stdout } = await daypack(['profile', 'learn', '--url', server.url, '--json'], {
      env: { ...process.env, TZ: 'Asia/Tokyo' },
    });
    expect(JSON.parse(stdout).activities).toMatchObject([
      { name: 'Habit at 21:00', needs: [{ query: { category: 'cafe' } }] },
    ]);
  });
});
