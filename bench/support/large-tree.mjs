// A made-up working life: a folder of many small documents, a profile that needs all of it, and a calendar.
import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const ROOT = 'work';
const HOUR_MS = 3_600_000;
const FILES_PER_FOLDER = 20;
const FOLDERS_PER_FOLDER = 25;
const EVENTS = 200;
const PLACES = 'harbour bridge school clinic depot tower market station library museum quarry'.split(' ');
const KINDS = 'report invoice drawing minutes survey estimate permit'.split(' ');
const EXTENSIONS = ['pdf', 'docx', 'txt', 'jpg', 'xlsx'];

const pick = (words, index) => words[index % words.length];

/** The shape `nested` has 20 files in each folder, three folders deep. `flat` has all in one. */
export function pathOf(shape, index) {
  const name = `${pick(PLACES, index)}-${pick(KINDS, index)}-${index}.${pick(EXTENSIONS, index)}`;
  if (shape === 'flat') return `${ROOT}/${name}`;
  const folder = Math.floor(index / FILES_PER_FOLDER);
  const project = Math.floor(folder / FOLDERS_PER_FOLDER);
  const client = Math.floor(project / FOLDERS_PER_FOLDER);
  return `${ROOT}/client-${client}/${pick(PLACES, project)}-${project}/week-${folder % FOLDERS_PER_FOLDER}/${name}`;
}

/** Each file has its own content, of about 500 bytes, and a time in the last two years. Gives their size. */
export function writeTree(folder, paths) {
  for (const parent of new Set(paths.map(dirname))) mkdirSync(join(folder, parent), { recursive: true });
  const nowSeconds = Date.now() / 1000;
  let sizeBytes = 0;
  paths.forEach((path, index) => {
    const text = `${path}\n`.padEnd(200 + (index % 600), '.');
    writeFileSync(join(folder, path), text);
    sizeBytes += text.length;
    const modified = nowSeconds - 86_400 * (1 + (index % 700));
    utimesSync(join(folder, path), modified, modified);
  });
  return sizeBytes;
}

export function profileText() {
  const [start, end] = [3, 5].map((hours) => new Date(Date.now() + hours * HOUR_MS).toISOString());
  return `@prefix dp: <urn:daypack:> . @prefix : <#> .
    :trip a dp:Activity ; dp:name "Trip" ; dp:file "${ROOT}" .
    [] a dp:Slot ; dp:start "${start}" ; dp:end "${end}" ; dp:activity :trip .\n`;
}

/** An event every four hours, half of them past. Each names a place and a kind of document, and every third a file. */
export function calendarText(paths) {
  const time = (hours) => new Date(Date.now() + hours * HOUR_MS).toISOString().replace(/[-:]|\.\d+/g, '');
  const events = Array.from({ length: EVENTS }, (_, index) => {
    const hours = 4 * (index - EVENTS / 2) + 2;
    const file = pick(paths, index * 7919)
      .split('/')
      .at(-1);
    return [
      'BEGIN:VEVENT',
      `UID:${index}@example.org`,
      `DTSTART:${time(hours)}`,
      `DTEND:${time(hours + 1)}`,
      `SUMMARY:Go over the ${pick(PLACES, index)} ${pick(KINDS, index)}`,
      ...(index % 3 === 0 ? [`DESCRIPTION:Bring ${file}`] : []),
      'END:VEVENT',
    ];
  });
  return ['BEGIN:VCALENDAR', 'VERSION:2.0', 'PRODID:bench', ...events.flat(), 'END:VCALENDAR', ''].join(
    '\r\n',
  );
}
