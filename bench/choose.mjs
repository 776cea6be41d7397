// Times the chooser and its search on a made-up tree: node --expose-gc bench/choose.mjs [FILES]
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { importTs } from './support/import-ts.mjs';

const { Chooser } = await importTs(new URL('../src/agent/hoard/choose/chooser.ts', import.meta.url));

const FILES = Number(process.argv[2] ?? 100_000);
const DAY_MS = 86_400_000;
const NOW = Date.UTC(2027, 2, 1);
const SYLLABLES = 'ba ren to mil har cor wes ford ley ton dal mer vin ash by sto'.split(' ');
const KINDS = [
  'Site report',
  'Pump specification',
  'Invoice',
  'GA plan rev',
  'Minutes',
  'IMG',
  'Prüfbericht',
];
const SUBFOLDERS = ['Drawings', 'Photos', 'Letters', 'Tender documents', 'Old/Superseded'];

const nameOf = (number) =>
  [...(number + 256).toString(16)].map((digit) => SYLLABLES[parseInt(digit, 16)]).join('');

// Projects of 100 files. Each file's name has a number that no other has, which is the worst case for the index.
const files = new Map();
for (let number = 0; number < FILES; number++) {
  const folder = ['Documents', `${nameOf(Math.floor(number / 100))} St`, SUBFOLDERS[number % 5]];
  const path = [...folder, `${KINDS[number % 7]} ${nameOf((number * 31) % 5000)}_${number}.pdf`].join('/');
  const weightBytes = 1000 * 2 ** ((number * 7) % 11);
  const modifiedAt = NOW - (((number * 7919) % 100_003) / 100_003) * 2000 * DAY_MS;
  files.set(path, { path, weightBytes, modifiedAt, held: false, paired: true, local: false });
}
const paths = [...files.keys()];
const roomBytes = [...files.values()].reduce((sum, { weightBytes }) => sum + weightBytes, 0) / 3;
const events = [
  { title: `Site visit – ${nameOf(3)} Street` },
  { title: `Call w/ ${nameOf(7)} re: pump spec`, guests: [`Jo Park <jo@${nameOf(7)}.example>`] },
  {
    title: 'Handover',
    mentions: [`Please read ${paths[1234]} and the minutes, invoices and letters before we meet.`],
  },
  { title: 'Passport office: bring your documents' },
  { title: 'Lunch' },
  { title: 'Review drawings and photos', location: 'Room 4' },
];

function usedMiB() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

async function time(what, task) {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  await setTimeout(5);
  const [startedAt, cpu] = [performance.now(), process.cpuUsage()];
  const result = await task();
  const [wallMs, { user, system }] = [performance.now() - startedAt, process.cpuUsage(cpu)];
  await setTimeout(5);
  delays.disable();
  const figures = `${wallMs.toFixed(0)} ms, ${((user + system) / 1000).toFixed(0)} ms of CPU`;
  console.log(`${what}: ${figures}, longest stall ${(delays.max / 1e6).toFixed(0)} ms; ${result}`);
}

const before = usedMiB();
const catalogue = { catalogue: () => files.values(), file: (path) => files.get(path) };
const chooser = new Chooser(catalogue, { load: () => new Map(), put() {}, delete() {} }, setImmediate);
for (let use = 0; use < 1000; use++)
  chooser.used(paths[(use * use) % FILES], NOW - (1000 - use) * (DAY_MS / 20), [events[use % 6]]);
const choose = async () => {
  const choice = await chooser.choose({ now: NOW, events, roomBytes, guess: true });
  return `${choice.events.map((event) => event.files.length).join(' + ')} files, ${choice.guesses.length} guesses`;
};

console.log(`${FILES} files, six events, room for a third`);
await time('first choice, with indexing', choose);
await time('next choice', choose);
for (const text of [`${nameOf(7)} pump spec`, 'pdf', 'documents site rep 123'])
  await time(`find "${text}"`, async () => `${(await chooser.find(text)).length} shown`);
await time('a new file, then find', async () => {
  const path = 'Documents/New quote.docx';
  files.set(path, { ...files.get(paths[0]), path });
  chooser.changed({ paths: [path], named: true });
  return chooser.find('new quote');
});
console.log(`index and model: ${(usedMiB() - before).toFixed(1)} MiB for ${paths.length} files`);
await chooser.find('');
