// Times `daypack profile import` on made-up 5 MB calendars, beside ical.js parsing the same file.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatTable } from '../dist/cli/print.js';
import { packagePath } from '../dist/node/paths.js';
import { MAX_CALENDAR_BYTES } from '../dist/profile/calendar/decode.js';

const RULES = ['WEEKLY;BYDAY=MO,WE', 'DAILY;COUNT=20', 'MONTHLY;BYDAY=2TU', 'YEARLY'];
const stamp = (ms) => new Date(ms).toISOString().replace(/[-:]|\.000Z/g, '');

/** Three events a day from 2000 on, a tenth of them repeating. */
function event(index, full, rule = index % 10 === 0 && RULES[(index / 10) % RULES.length]) {
  const start = Date.UTC(2000, 0, 3 + Math.floor(index / 3), 9 + 3 * (index % 3));
  const lines = [
    'BEGIN:VEVENT',
    `UID:${index}@example.org`,
    `SUMMARY:Meeting ${index}`,
    `DTSTART;TZID=Europe/Berlin:${stamp(start)}`,
    `DTEND;TZID=Europe/Berlin:${stamp(start + 3_600_000)}`,
    rule && `RRULE:FREQ=${rule}`,
    full && `LOCATION:Room ${index % 40}`,
    full && `DESCRIPTION:${'The agenda, and how to join the call. \r\n '.repeat(8)}`,
    full && 'ATTENDEE;CUTYPE=INDIVIDUAL;PARTSTAT=ACCEPTED:mailto:someone@example.org',
    'END:VEVENT\r\n',
  ];
  return lines.filter(Boolean).join('\r\n');
}

const wrap = (events) => `BEGIN:VCALENDAR\r\nVERSION:2.0\r\n${events}END:VCALENDAR\r\n`;

function calendar(bytes, full) {
  let events = '';
  for (let index = 0; events.length < bytes; index++) events += event(index, full);
  return wrap(events);
}

function seconds(args, expectedStatus = 0) {
  const began = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { cwd: packagePath(''), maxBuffer: 2 ** 28 });
  if (status !== expectedStatus) throw new Error(`${args.join(' ')} ended with ${status}: ${stderr}`);
  return ((performance.now() - began) / 1000).toFixed(2);
}

const folder = mkdtempSync(join(tmpdir(), 'daypack-bench-'));
const PARSE = "import('ical.js').then((m) => m.default.parse(fs.readFileSync(process.argv[1], 'utf8')))";
const profile = (...args) => ['dist/cli/main.js', 'profile', ...args];
try {
  const cases = [
    ['5 MB, full events', calendar(5e6, true), 0],
    ['5 MB, bare events', calendar(5e6, false), 0],
    ['a rule for every second', wrap(event(0, false, 'SECONDLY')), 2],
    ['over the size limit', wrap(' '.repeat(MAX_CALENDAR_BYTES)), 2],
  ];
  const rows = cases.map(([name, text, status], index) => {
    const [ics, out] = [join(folder, `${index}.ics`), join(folder, `${index}.ttl`)];
    writeFileSync(ics, text);
    const importing = profile('import', ics, '--out', out, '--zone', 'Europe/Berlin');
    const first = [name, text.split('BEGIN:VEVENT').length - 1, seconds(importing, status)];
    if (status !== 0) return [...first, '-', '-', '-'];
    const listing = profile('slots', out, '--from', '2026-03-02', '--json');
    return [...first, seconds(importing), seconds(listing), seconds(['-e', PARSE, ics])];
  });
  console.log('Seconds for a whole process');
  console.log(
    formatTable(['calendar', 'events', 'import', 'again', "a week's slots", 'ical.js parse'], rows),
  );
} finally {
  rmSync(folder, { recursive: true });
}
