import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadProfile } from '../../src/node/files/load.js';
import { ChangedOnDiskError, openTurtle, saveTurtle } from '../../src/node/files/turtle-file.js';
import { scratch } from '../support/cli.js';

describe('saveTurtle', () => {
  it('replaces the file in one step, keeping its mode and a link to it', async () => {
    const folder = scratch();
    const [real, link] = [join(folder, 'real.ttl'), join(folder, 'link.ttl')];
    writeFileSync(real, '# old');
    chmodSync(real, 0o640);
    symlinkSync(real, link);
    const before = statSync(real);
    await saveTurtle(link, '# new', '# old');
    expect(readFileSync(real, 'utf8')).toBe('# new');
    expect(statSync(real).ino).not.toBe(before.ino);
    expect(statSync(real).mode).toBe(before.mode);
    expect(lstatSync(link).isSymbolicLink()).toBe(true);
    expect(readdirSync(folder)).toHaveLength(2);
  });

  it('makes a new file that only its owner can read, and leaves alone one that has changed', async () => {
    const file = join(scratch(), 'new', 'me.ttl');
    await saveTurtle(file, '# theirs', undefined);
    expect(statSync(file).mode & 0o077).toBe(0);
    for (const stored of [undefined, '# older'])
      await expect(saveTurtle(file, '# mine', stored)).rejects.toThrow(ChangedOnDiskError);
    expect(readFileSync(file, 'utf8')).toBe('# theirs');
  });
});

describe('openTurtle', () => {
  it.each([
    [
      'me.nt',
      '_:s <urn:daypack:start> "09:00" .\n_:s <urn:daypack:end> "10:00" .\n_:s <urn:daypack:activity> "gym" .\n',
    ],
    [
      'me.jsonld',
      '{"@context": {"@vocab": "urn:daypack:"}, "start": "09:00", "end": "10:00", "activity": {"name": "gym"}}',
    ],
    [
      'me.daml',
      `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:p="http://example.org/p#">
      <p:Time rdf:ID="t" p:startHrs="9" p:endHrs="10"><p:hasActivity><p:Activity p:name="gym"/></p:hasActivity></p:Time></rdf:RDF>`,
    ],
  ])('turns %s into Turtle beside it, once', async (name, text) => {
    const file = join(scratch(), name);
    writeFileSync(file, text);
    const opened = await openTurtle(file);
    expect(opened.file).toBe(file.replace(/\.\w+$/, '.ttl'));
    await saveTurtle(opened.file, opened.text, opened.stored);
    const { slots, activities } = await loadProfile(file);
    expect(slots).toHaveLength(1);
    expect(await loadProfile(opened.file)).toMatchObject({ slots, activities });
    expect(readFileSync(file, 'utf8')).toBe(text);
    await expect(openTurtle(file)).rejects.toThrow(/would replace/);
  });
});
