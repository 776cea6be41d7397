import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';

const OPEN = `
  import { openProvider } from '${new URL('../../dist/node/providers/open-provider.js', import.meta.url)}';
  console.log(await openProvider(process.argv[1]).then(() => 'read', (error) => error.message));`;

const FORMATS = {
  'data.nt': (ids) => ids.map((id) => `<a:s${id}> <a:p> <a:o${id}> .`).join('\n'),
  'data.jsonld': (ids) => JSON.stringify(ids.map((id) => ({ '@id': `a:s${id}`, 'a:p': `o${id}` }))),
  'table.csv': (ids) => ['id,size,name', ...ids.map((id) => `r${id},${id},n${id}`)].join('\n'),
  'places.csv': (ids) => ['name,lat,lon', ...ids.map((id) => `p${id},${id / 1e4},7`)].join('\n'),
};

test.each(Object.keys(FORMATS))('%s is refused if it would fill the heap, and read if not', async (name) => {
  const open = async (length) => {
    const file = join(scratch(), name);
    writeFileSync(file, FORMATS[name](Array.from({ length }, (_, id) => id)));
    const flags = ['--max-old-space-size=64', '--input-type=module', '--eval', OPEN, file];
    return (await promisify(execFile)(process.execPath, flags)).stdout;
  };
  expect(await Promise.all([open(2000), open(400_000)])).toEqual([
    'read\n',
    expect.stringMatching(/does not fit in the 64 MiB .* NODE_OPTIONS=--max-old-space-size=2048/),
  ]);
});
