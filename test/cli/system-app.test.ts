import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { isRunnable } from '../../src/cli/system-app.js';
import { scratch } from '../support/cli.js';

it.each([
  ['report.docx', 'PK', 0o644, false],
  ['notes', 'MZ is a postcode', 0o644, false],
  ['empty.txt', '', 0o644, false],
  ['report.pdf', '%PDF', 0o755, true],
  ['notes', '#!/bin/sh', 0o644, true],
  ['tool', '\x7fELF', 0o644, true],
  ['report.pdf.EXE', '', 0o644, true],
  ['report.desktop', '[Desktop Entry]', 0o644, true],
])('tells whether %s (%j, mode %i) might be run', async (name, text, mode, expected) => {
  const file = join(scratch(), name);
  writeFileSync(file, text, { mode });
  expect(await isRunnable(file)).toBe(expected);
});

it("takes a Mac's app for a program, and no other folder", async () => {
  const folders = ['Tool.app', 'site'].map((name) => join(scratch(), name));
  for (const folder of folders) mkdirSync(folder);
  expect(await Promise.all(folders.map(isRunnable))).toEqual([true, false]);
});
