import { readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { localName, OutputFolder } from '../../src/cli/output-folder.js';
import { scratch } from '../support/cli.js';

const LONG_AGO = { modifiedAt: Date.UTC(2020, 0, 1) };
const bytes = (text) => Readable.from([Buffer.from(text)]);
const contentsOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

function forced(out) {
  const notices = [];
  return { output: new OutputFolder(out, true, (text) => notices.push(text)), notices };
}

describe('the folder that get fills', () => {
  it('takes no name that leads out of it, and follows no link that is in it', async () => {
    const [out, outside] = [scratch(), scratch()];
    writeFileSync(join(outside, 'kept.txt'), 'kept');
    symlinkSync(outside, join(out, 'link'));
    symlinkSync(join(outside, 'kept.txt'), join(out, 'file.txt'));
    const { output } = forced(out);
    for (const path of ['../x', '/x', 'a/../../x', '..\\x', 'link/x']) {
      expect(() => output.placeOf(path)).toThrow();
      expect(() => output.placeOfFolder(path)).toThrow();
    }
    await output.write(output.placeOf('file.txt'), bytes('new'), LONG_AGO);
    expect(contentsOf(outside)).toEqual({ 'kept.txt': 'kept' });
  });

  it('keeps both of two names that the disk takes for one', async () => {
    const out = scratch();
    const { output, notices } = forced(out);
    await output.write(join(out, 'a.txt'), bytes('first'), { modifiedAt: Date.now() });
    await output.write(join(out, 'a.txt'), bytes('second'), LONG_AGO);
    expect(contentsOf(out)).toEqual({ 'a.txt': 'first', 'a (2).txt': 'second' });
    expect(notices).toEqual([expect.stringContaining('a (2).txt')]);
  });

  it('keeps each newer edit and says so, but replaces an older or an equal file without a word', async () => {
    const out = scratch();
    const file = join(out, 'a.txt');
    const get = async (text, attributes = LONG_AGO) => {
      const { output, notices } = forced(out);
      await output.write(file, bytes(text), attributes);
      return notices;
    };
    await get('oldest', { modifiedAt: 0 });
    expect(await get('home')).toEqual([]);
    writeFileSync(file, 'home');
    expect(await get('home')).toEqual([]);
    for (const edit of ['mine', 'mine again']) {
      writeFileSync(file, edit);
      expect(await get('home')).toEqual([expect.stringMatching(/a\.txt was newer.*local edit/)]);
    }
    expect(contentsOf(out)).toEqual({
      'a.txt': 'home',
      'a (local edit).txt': 'mine',
      'a (local edit 2).txt': 'mine again',
    });
  });

  it.skipIf(process.platform === 'win32')('keeps the execute bit', async () => {
    const out = scratch();
    const { output } = forced(out);
    await output.write(join(out, 'run.sh'), bytes('true'), { ...LONG_AGO, executable: true });
    await output.write(join(out, 'text'), bytes('true'), LONG_AGO);
    expect(['run.sh', 'text'].map((name) => statSync(join(out, name)).mode & 0o100)).toEqual([0o100, 0]);
  });

  it('is left with no half of a file', async () => {
    const out = scratch();
    writeFileSync(join(out, 'old.txt'), 'old');
    async function* broken() {
      yield Buffer.from('half');
      throw new Error('lost');
    }
    for (const name of ['old.txt', 'new.txt'])
      await expect(forced(out).output.write(join(out, name), broken(), LONG_AGO)).rejects.toThrow('lost');
    expect(contentsOf(out)).toEqual({ 'old.txt': 'old' });
  });

  it('gets no name that Windows reserves', () => {
    const names = ['CON', 'nul.txt', 'c:x', 'a.', 'console.txt'].map((name) => localName(name, 'win32'));
    expect(names).toEqual(['_CON', '_nul.txt', 'c_x', 'a_', 'console.txt']);
  });
});
