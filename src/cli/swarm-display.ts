import type { Observer } from '../api/live/observer.js';
import type { Overview, QueryOutcome } from '../api/live/snapshot.js';
import { OUTCOME_NAMES, percent, queryLabel, timeWriter } from '../api/live/wording.js';
import { type Cancel, HOUR_MS } from '../util/clock.js';
import { printable } from '../util/text.js';
import { formatTable } from './print.js';

const FRAME_MS = 200;
const BAR_CHARACTERS = 24;
const NAME_CHARACTERS = 28;
const LATEST_OUTCOMES = 6;
const NAMED_PREFETCHES = 3;

const clip = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;

/** The lines of one frame on a terminal of `rows` lines. They hold no control characters. */
export function frameOf(
  { now, zone, playback, peers, days, outcomes, scores }: Overview,
  rows: number,
): string[] {
  const nameOf = (id: string): string =>
    clip(peers.find((peer) => peer.id === id)?.name ?? id, NAME_CHARACTERS);
  const played = playback ? Math.min(1, (now - playback.start) / (playback.end - playback.start)) : 0;
  const bar = '━'.repeat(Math.round(played * BAR_CHARACTERS)).padEnd(BAR_CHARACTERS, '·');
  const shown = days.slice(0, Math.max(1, rows - 10));
  const table = formatTable(
    ['agent', 'activity', 'prefetches', 'hits', 'requests'],
    shown.map(({ id, doing, prefetches, hits, requests }) => [
      nameOf(id),
      clip(doing.join(', ') || '·', NAME_CHARACTERS).padEnd(NAME_CHARACTERS / 2),
      prefetches,
      hits,
      requests,
    ]),
  );
  const away = peers.filter(({ reach }) => reach !== 'in').map(({ name }) => name);
  const time = timeWriter(zone);
  const lines = [
    `${timeWriter(zone, 'short')(now)}  ${bar}  ${playback?.state === 'paused' ? 'paused' : ''}`,
    '',
    ...table.split('\n'),
    shown.length < days.length ? `and ${days.length - shown.length} more` : '',
    `Out of reach: ${away.join(', ') || 'nobody'}`,
    `Hit ratio: ${scores
      .slice(0, 3)
      .map(({ label, hits, requests }) => `${label} ${percent(hits, requests)}`)
      .join(', ')}`,
    '',
    ...outcomes
      .slice(-LATEST_OUTCOMES)
      .map(
        ({ at, asker, kind, query }) =>
          `${time(at)}  ${OUTCOME_NAMES[kind].padEnd(9)} ${nameOf(asker)}: ${queryLabel(query)}`,
      ),
  ];
  // Two rows are left for the link above the frame and the cursor below it.
  return lines.slice(0, Math.max(1, rows - 3)).map(printable);
}

/** Redraws a frame in place until it is cancelled, and leaves the last one standing. */
export function showFrames(observer: Observer, terminal: NodeJS.WriteStream): Cancel {
  let height = 0;
  const draw = (): void => {
    const lines = frameOf(observer.overview(), terminal.rows || 24);
    const back = height > 0 ? `\x1b[${height}F` : '';
    // Wrapping is off for the frame, so that its height is known whatever the width of its characters.
    terminal.write(`\x1b[?7l${back}${lines.map((line) => `\x1b[2K${line}\n`).join('')}\x1b[J\x1b[?7h`);
    height = lines.length;
  };
  const timer = setInterval(draw, FRAME_MS);
  return () => {
    clearInterval(timer);
    draw();
  };
}

/** For logs and pipes: after each hour of the swarm's clock, a line for each agent that did anything in it. */
export function showLines(observer: Observer, write: (line: string) => void): Cancel {
  const { clock } = observer.source;
  const outcomes = new Map<string, QueryOutcome[]>();
  let since = clock.now();
  let wereAway = '';
  const report = (): void => {
    const { now, zone, peers, days } = observer.overview();
    const time = timeWriter(zone, 'short')(now);
    const names = new Map(peers.map(({ id, name }) => [id, printable(name)]));
    const width = Math.max(...days.map(({ id }) => names.get(id)?.length ?? 0));
    for (const { id, slots } of days) {
      const made = outcomes.get(id);
      if (!made) continue;
      const doing = new Set(
        slots.filter(({ start, end }) => start < now && end > since).map(({ label }) => label),
      );
      const activity = printable([...doing].join(', ') || '·').padEnd(NAME_CHARACTERS / 2);
      write(`${time}  ${names.get(id)?.padEnd(width)}  ${activity}  ${printable(summaryOf(made))}`);
    }
    const away = peers.flatMap(({ id, reach }) => (reach === 'in' ? [] : names.get(id))).join(', ');
    if (away !== wereAway) write(`${time}  out of reach: ${away || 'nobody'}`);
    [since, wereAway] = [now, away];
    outcomes.clear();
  };
  const hourly = (): void => {
    report();
    cancelTimer = clock.after(HOUR_MS, hourly);
  };
  let cancelTimer = clock.after(HOUR_MS, hourly);
  const cancel = observer.events.on('outcome', (outcome) => {
    if (!outcomes.get(outcome.asker)?.push(outcome)) outcomes.set(outcome.asker, [outcome]);
  });
  return () => {
    cancel();
    cancelTimer();
    report();
  };
}

function summaryOf(outcomes: readonly QueryOutcome[]): string {
  const of = (kind: QueryOutcome['kind']): QueryOutcome[] =>
    outcomes.filter((outcome) => outcome.kind === kind);
  const fetched = [...new Set(of('prefetch').map(({ query }) => queryLabel(query)))];
  const named = `${fetched.slice(0, NAMED_PREFETCHES).join(', ')}${fetched.length > NAMED_PREFETCHES ? ', …' : ''}`;
  return [
    `hits ${of('hit').length}, misses ${of('miss').length + of('failed').length}`,
    ...(of('push').length > 0 ? [`updates ${of('push').length}`] : []),
    ...(fetched.length > 0 ? [`prefetches ${of('prefetch').length} (${named})`] : []),
  ].join(', ');
}
