import { SaxesParser } from 'saxes';
import { parseDecimal } from '../../formats/number-text.js';
import { parseTimes } from '../../formats/time-text.js';
import { InputError, LimitError } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import type { Point } from '../../model/place.js';
import { positionProblem } from '../files/coordinates.js';
import { type Fix, travel } from './path.js';

export const MAX_TRACK_BYTES = 64 * MiB;
export const MAX_TRACK_DEPTH = 64;
/** A planned route has no times, so it is driven at the pace of town traffic. */
const UNTIMED_METRES_PER_SECOND = 10;
/** A file's track is taken if it has one, else its route, else its waypoints. */
const POINT_TAGS = ['trkpt', 'rtept', 'wpt'];

interface GpxPoint {
  readonly tag: string;
  readonly at: Point;
  readonly line: number;
  time: string;
}

/** The fixes of a GPX file, timed from its first. */
export function readGpx(text: string, file: string): Fix[] {
  const all = marksIn(text, file);
  const tag = POINT_TAGS.find((name) => all.some((mark) => mark.tag === name));
  if (!tag) throw new InputError('it has no <trkpt>, <rtept> or <wpt>; export it with its track', { file });
  const marks = all.filter((mark) => mark.tag === tag);
  const timed = marks.filter(({ time }) => time !== '');
  // A waypoint's time is when it was saved, and some planners stamp every point with the time of export.
  const isTimed = tag === 'trkpt' && timed.some(({ time }) => time !== timed[0]?.time);
  return isTimed ? byTime(timed, file) : byDistance(marks);
}

function byTime(marks: readonly GpxPoint[], file: string): Fix[] {
  const lines = marks.map(({ line }) => line);
  const texts = marks.map(({ time }) => time);
  const times = parseTimes(texts, { zone: 'UTC', file, lines }).map(({ at }) => at);
  const first = times.reduce((least, time) => Math.min(least, time));
  return marks
    .map(({ at }, index) => ({ at, elapsedMs: (times[index] as number) - first }))
    .sort((a, b) => a.elapsedMs - b.elapsedMs);
}

function byDistance(marks: readonly GpxPoint[]): Fix[] {
  let fix: Fix | undefined;
  return marks.map(({ at }) => {
    fix = fix ? travel(fix, at, UNTIMED_METRES_PER_SECOND) : { at, elapsedMs: 0 };
    return fix;
  });
}

function marksIn(text: string, file: string): GpxPoint[] {
  const parser = new SaxesParser();
  const content = text.trimStart();
  const skippedLines = text.slice(0, text.length - content.length).split('\n').length - 1;
  const where = (): { file: string; line: number } => ({ file, line: parser.line + skippedLines });
  const fail = (problem: string): never => {
    throw new InputError(problem, where());
  };
  const marks: GpxPoint[] = [];
  const open: string[] = [];
  const addText = (part: string): void => {
    const mark = marks.at(-1);
    if (mark && open.at(-1) === 'time' && open.at(-2) === mark.tag) mark.time += part.trim();
  };

  if (!content.startsWith('<')) fail('this is not a GPX file: it does not start with an XML tag');
  parser.on('error', ({ message }) => fail(`the XML is broken: ${message.replace(/^\d+:\d+: /, '')}`));
  parser.on('opentag', ({ name, attributes }: { name: string; attributes: Record<string, string> }) => {
    const tag = name.slice(name.indexOf(':') + 1).toLowerCase();
    if (open.length === 0 && tag !== 'gpx')
      fail(`this is not a GPX file: it starts with <${name}>, not <gpx>`);
    if (open.push(tag) > MAX_TRACK_DEPTH)
      throw new LimitError(`tags nest over ${MAX_TRACK_DEPTH} deep`, where());
    if (!POINT_TAGS.includes(tag)) return;
    const degrees = (key: string): number =>
      parseDecimal(attributes[key] ?? attributes[key.toUpperCase()]) ??
      fail(`<${name}> needs a number in its "${key}" attribute`);
    const at = { lat: degrees('lat'), lon: degrees('lon') };
    const problem = positionProblem(at, 'exchange lat and lon');
    if (problem) fail(problem);
    marks.push({ tag, at, line: where().line, time: '' });
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => open.pop());
  parser.write(content).close();
  return marks;
}
