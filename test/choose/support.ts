import { Chooser } from '../../src/agent/hoard/choose/chooser.js';

export const DAY = 86_400_000;
export const NOW = Date.UTC(2027, 2, 1, 7);
export const KB = 1000;

/** A chooser over a catalogue in memory. A file is a path, or an object with a path and what differs from the usual. */
export function rig(list, stored = new Map()) {
  const files = new Map();
  const put = (file) => {
    const usual = { weightBytes: 10 * KB, held: false, paired: true, local: false };
    const modifiedAt = NOW - (200 + ((files.size * 7919) % 900)) * DAY + files.size * 60_000;
    const whole = { ...usual, modifiedAt, ...(typeof file === 'string' ? { path: file } : file) };
    files.set(whole.path, whole);
  };
  for (const file of list) put(file);
  const records = {
    load: () => new Map(stored),
    put: (key, value) => stored.set(key, JSON.parse(JSON.stringify(value))),
    delete: (key) => stored.delete(key),
  };
  const catalogue = { catalogue: () => files.values(), file: (path) => files.get(path) };
  const chooser = new Chooser(catalogue, records, async () => {});
  const choose = (request) =>
    chooser.choose({ now: NOW, events: [], roomBytes: (files.size * 10 * KB) / 3, guess: true, ...request });
  const forEvent = async (event, request?) =>
    (await choose({ events: [typeof event === 'string' ? { title: event } : event], ...request })).events[0];
  return { chooser, files, put, stored, choose, forEvent };
}

export const pathsOf = (files) => files.map(({ path }) => path);

const PROJECTS =
  `Harbour St 12|Cold Store|Mill Street 4|Riverside School extension|Office fit-out Leeds|Harbour View flats
Kings Rd depot|StJohnsChurch|Müller Bäckerei|J2231 Water tower|Old Library|Quarry Lane|Northgate|Elm Court|2026-014 Lakeside|Ferry terminal
Station car park|Town Hall roof|Westfield Farm|Canal bridge|東京タワー改修`.split(/[|\n]/);
const IN_PROJECT =
  `RAMS.pdf|Programme v3.xlsx|Site visit 2026-03-02.docx|Meeting notes.docx|Drawings/GA plan rev B.pdf
Drawings/Section A-A.pdf|Photos/IMG_0412.JPG|Tender documents/Form of tender.docx|Copy of budget (2).xlsx`.split(
    /[|\n]/,
  );
const CLIENTS = ['Meridian Water Ltd', 'Acme', 'Borealis', "O'Brien & Sons"];
const IN_CLIENT = [
  'Contract.pdf',
  'Invoices/INV-0042.pdf',
  'Call notes.txt',
  'Technical/Pump_Specification_v2.docx',
];

export const OFFICE = [
  ...PROJECTS.flatMap((project) => IN_PROJECT.map((name) => `Projects/${project}/${name}`)),
  ...CLIENTS.flatMap((client) => IN_CLIENT.map((name) => `Clients/${client}/${name}`)),
  'Projects/Cold Store/Handover checklist.docx',
  'Admin/Lunch menu.pdf',
  'Admin/1-1 template.docx',
  'Admin/Microsoft Teams guide.pdf',
  'Admin/Room booking.xlsx',
  'Admin/Templates/Site visit report.dotx',
  'Admin/InsurancePolicies2026.pdf',
  'Admin/Q3 forecast.xlsx',
  'Admin/Q2 forecast.xlsx',
  'Admin/People/Anna Berg CV.pdf',
].map((path) => `Documents/${path}`);
