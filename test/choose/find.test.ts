import { expect, test } from 'vitest';
import { OFFICE, rig } from './support.js';

const { chooser } = rig(OFFICE);

test.each([
  ['meridian pump spec', 'Clients/Meridian Water Ltd/Technical/Pump_Specification_v2.docx', 1],
  ['rams coldstore', 'Projects/Cold Store/RAMS.pdf', 1],
  ['Projects/Cold Store/RAMS.pdf', 'Projects/Cold Store/RAMS.pdf', 1],
  ['mull backerei rams', 'Projects/Müller Bäckerei/RAMS.pdf', 1],
  ['insurance policy', 'Admin/InsurancePolicies2026.pdf', 1],
  ['改 rams', 'Projects/東京タワー改修/RAMS.pdf', 1],
  ['inv 42 acme', 'Clients/Acme/Invoices/INV-0042.pdf', 1],
  ['list', 'Projects/Cold Store/Handover checklist.docx', 1],
  ['template', 'Admin/1-1 template.docx', 2],
])('finds %s', async (text, first, count) => {
  const found = await chooser.find(text);
  expect([found[0], found.length]).toEqual([`Documents/${first}`, count]);
});

test('finds nothing for a word that no path has, and no more than the limit', async () => {
  expect(await chooser.find('rams zebra')).toEqual([]);
  expect(await chooser.find(' - ')).toEqual([]);
  expect(await chooser.find('pdf', 7)).toHaveLength(7);
});

test.each([[['a/new one.txt', 'a/old one.txt']], [undefined]])('follows a change at %j', async (paths) => {
  const { chooser, files, put } = rig(['a/old one.txt']);
  expect(await chooser.find('one')).toEqual(['a/old one.txt']);
  files.delete('a/old one.txt');
  put('a/new one.txt');
  chooser.changed({ paths, named: true });
  expect(await chooser.find('one')).toEqual(['a/new one.txt']);
});
