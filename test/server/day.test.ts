import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { request } from 'node:http';
import { delimiter, join } from 'node:path';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { desktopAndLaptop, PLAN, TOKEN } from './day.js';

const SPEC = 'work/Meridian/pump spec.txt';
const VISIT = 'Site visit – Harbour St';
const authorization = `Bearer ${TOKEN}`;

/** Checks that replies are as the OpenAPI document says. */
async function expectAsDescribed(node, addresses) {
  const { paths, components } = await node.get('/openapi.json');
  for (const address of addresses) {
    const { schema } = paths[address.split('?')[0]].get.responses[200].content['application/json'];
    const text = JSON.stringify({ ...schema, $defs: components.schemas });
    const described = z.fromJSONSchema(JSON.parse(text.replaceAll('#/components/schemas/', '#/$defs/')));
    expect(described.safeParse(await node.get(address)).error, address).toBeUndefined();
  }
}

it('says what was chosen and why, takes a refusal, and keeps, finds and frees', async () => {
  const { desktop, laptop } = await desktopAndLaptop();
  const [pack, keep] = await Promise.all([laptop.run(['pack']), laptop.run(['keep', SPEC, '--json'])]);
  expect(pack.stdout).toMatch(/Harbour St: 2 files, 14 B; 2 held\n {2}\S.*:\n {4}work\/Harbour St 12\//);
  expect(pack.stdout).toMatch(/Dentist: nothing is packed\n[\s\S]*\nReady.*\n$/);
  expect(JSON.parse(keep.stdout)).toMatchObject({ path: SPEC, sizeBytes: 12 });
  await expectAsDescribed(laptop, ['/v1/pack', '/v1/keep', '/v1/room', '/v1/status', '/v1/files']);
  await expectAsDescribed(laptop, [
    '/v1/browse?path=work',
    '/v1/find?words=pump',
    `/v1/explain?path=${SPEC}`,
  ]);

  await desktop.stop();
  const [find, explain, room, turnDown] = await Promise.all([
    laptop.run(['find', 'PUMP', 'meridian', '--json']),
    laptop.run(['explain', PLAN]),
    laptop.run(['room']),
    laptop.run(['turn-down', VISIT, 'work/Harbour St 12/photos']),
  ]);
  expect(JSON.parse(find.stdout).files[0]).toEqual({ path: SPEC, sizeBytes: 12, held: true });
  expect(explain.stdout).toMatch(/plan\.txt: held, 10 B\n.*Harbour/);
  expect(room.stdout).toContain(SPEC);
  expect(turnDown.code).toBe(0);
  const { chosen } = await laptop.get('/v1/pack?quick=true');
  expect(chosen.filter(({ activity }) => activity === VISIT).map(({ path }) => path)).toEqual([PLAN]);

  expect(JSON.parse((await laptop.run(['free', SPEC, '--json'])).stdout).freedBytes).toBeGreaterThan(0);
  const [again, ls] = await Promise.all([laptop.run(['keep', SPEC]), laptop.run(['ls', 'work/Meridian'])]);
  expect([again.code, ls.stdout]).toEqual([1, `size  held  path\n12 B  no    ${SPEC}\n`]);
  expect((await laptop.get('/v1/keep')).kept).toMatchObject([{ path: SPEC, state: 'missing' }]);
});

it('shows a warning wherever the verdict is, and what a provider leaves out', async () => {
  const { desktop, laptop, at } = await desktopAndLaptop();
  symlinkSync(at('me.ics'), at('work/link.ics'));
  await laptop.agent.pack();
  laptop.agent.setWarning('test', 'the calendar is old');
  await eventually(async () => expect((await desktop.status()).provides[0].leftOutCount).toBe(1));
  const [pack, status, home] = await Promise.all([
    laptop.run(['pack', '--check']),
    laptop.run(['status']),
    desktop.run(['status']),
  ]);
  for (const { stdout } of [pack, status])
    expect(stdout).toMatch(/Warning: the calendar is old\.\n[\s\S]*Last checked: .* ago/);
  expect(home.stdout).toMatch(/^Left out +work\/link\.ics: \w/m);
  expect(await (await laptop.send('/metrics')).text()).toMatch(
    /^daypack_warnings [1-9][\s\S]*^daypack_source_checked_timestamp_seconds\{source=".+"\} \d/m,
  );
});

it('takes a file only with the token and within the limit, and says until it has gone home', async () => {
  const { desktop, laptop, at } = await desktopAndLaptop();
  const put = (path, headers) => laptop.send(`/v1/files/${path}`, { method: 'PUT', body: 'new', headers });
  expect((await put('work/new.txt', {})).status).toBe(401);
  expect((await put('work/..%2Fout.txt', { authorization })).status).toBe(400);
  const headers = { authorization, 'content-length': 2 ** 40 };
  const huge = request(`${laptop.url}/v1/files/work/huge`, { method: 'PUT', headers });
  huge.flushHeaders();
  expect((await once(huge, 'response'))[0].statusCode).toBe(413);
  huge.destroy();
  expect(await laptop.get('/v1/edits')).toEqual({ edits: [] });

  expect((await put('work/new.txt', { authorization })).status).toBe(202);
  await eventually(() => expect(readFileSync(at('work/new.txt'), 'utf8')).toBe('new'));
  await desktop.stop();
  await put('work/late.txt', { authorization });
  const [edits, status] = await Promise.all([laptop.run(['edits']), laptop.run(['status'])]);
  expect(edits.stdout).toMatch(/^waiting .* work\/late\.txt/m);
  expect(status.stdout).toMatch(/^Edits +work\/late\.txt \(waiting\)/m);
  await expectAsDescribed(laptop, ['/v1/edits', '/v1/status']);
});

it.runIf(process.platform === 'linux')(
  'hands a document to its app, and saves but never opens a script',
  async () => {
    const [folder, bin, out] = [join(scratch(), 'Daypack'), scratch(), scratch()];
    const { laptop, at } = await desktopAndLaptop({ folder });
    writeFileSync(at('work/Meridian/run'), 'true', { mode: 0o755 });
    mkdirSync(at('work/Meridian/empty'));
    await eventually(() => laptop.agent.files.download('work/Meridian/run'));
    writeFileSync(join(bin, 'xdg-open'), `#!/bin/sh\necho "$1" >> "${bin}/opened"\n`);
    chmodSync(join(bin, 'xdg-open'), 0o755);
    const env = { ...process.env, DISPLAY: 'none', PATH: bin + delimiter + process.env.PATH };
    const [script] = await Promise.all([
      laptop.run(['open', 'work/Meridian/run'], { env }),
      laptop.run(['get', 'work/Meridian', '--out', out]),
      laptop.run(['get', 'work/Meridian/run', '--out', join(out, 'alone')]),
    ]);
    expect(script.stderr).toContain('might run it');
    for (const name of ['run', 'alone']) expect(statSync(join(out, name)).mode & 0o100).toBe(0o100);
    expect(existsSync(join(out, 'empty'))).toBe(true);
    expect((await laptop.run(['open', SPEC], { env })).stdout).toBe(`${join(folder, SPEC)}\n`);
    await eventually(() => expect(readFileSync(join(bin, 'opened'), 'utf8')).toBe(`${join(folder, SPEC)}\n`));
  },
);
