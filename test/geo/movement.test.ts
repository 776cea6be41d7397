import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { destination, distanceMetres } from '../../src/geo/distance.js';
import { nextMotion } from '../../src/geo/motion.js';
import { readGpx } from '../../src/geo/movement/gpx.js';
import { playMovement } from '../../src/geo/movement/movement.js';
import { roadCruise, roadTrips } from '../../src/geo/movement/on-roads.js';
import { randomDirection, randomWaypoint } from '../../src/geo/movement/open-ground.js';
import { Path } from '../../src/geo/movement/path.js';
import { Rectangle } from '../../src/geo/movement/rectangle.js';
import { Timetable } from '../../src/geo/movement/timetable.js';
import { RoadNetwork } from '../../src/geo/roads/road-network.js';
import { InputError, LimitError } from '../../src/model/errors.js';
import { loadTrack } from '../../src/node/files/load.js';
import { HOUR_MS, MINUTE_MS } from '../../src/util/clock.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { hasSharedData, sharedData } from '../support/shared-data.js';

const HOME = { lat: 60, lon: 179.995 };
const WORK = destination(HOME, 90, 6000);
const field = new Rectangle(HOME, 1000, 600);
const first = (count, fixes) => Array.from({ length: count }, () => fixes.next().value);
const legs = (fixes) =>
  fixes.slice(1).map((to, index) => ({
    from: fixes[index].at,
    to: to.at,
    metres: distanceMetres(fixes[index].at, to.at),
    seconds: (to.elapsedMs - fixes[index].elapsedMs) / 1000,
  }));

describe('nextMotion', () => {
  it('finds heading and speed across the date line, and keeps the heading at a stop', () => {
    const moving = nextMotion(nextMotion(undefined, HOME, 0), WORK, 600_000);
    expect(moving.headingDegrees).toBeCloseTo(90.09, 1);
    expect(moving.speedMetresPerSecond).toBeCloseTo(10);
    expect(nextMotion(moving, WORK, 1000)).toEqual({ ...moving, speedMetresPerSecond: 0 });
    expect(nextMotion(moving, HOME, 0).speedMetresPerSecond).toBeCloseTo(10);
  });
});

describe('playMovement', () => {
  const track = () =>
    new Path([
      { at: HOME, elapsedMs: 0 },
      { at: HOME, elapsedMs: 5000 },
      { at: WORK, elapsedMs: 8000 },
    ]);

  it('reports each change on the clock, and leaves no timer at the end', async () => {
    const [clock, seen] = [new SimulatedClock(1000), []];
    playMovement(track(), clock, (at) => seen.push([clock.now(), Math.round(distanceMetres(HOME, at))]));
    await clock.runUntil();
    expect(seen).toEqual([
      [1000, 0],
      [7000, 2000],
      [8000, 4000],
      [9000, 6000],
    ]);
  });

  it('stops when cancelled', async () => {
    const [clock, seen] = [new SimulatedClock(), []];
    playMovement(track(), clock, (at) => seen.push(at))();
    await clock.runUntil();
    expect(seen).toEqual([HOME]);
  });
});

describe('models', () => {
  const settings = () => ({ speeds: [1, 2], pauseMs: 30_000, turnEveryMs: 100_000, random: seedrandom('a') });

  it.each([randomWaypoint, randomDirection])('%o keeps to its field and its speeds', (model) => {
    const fixes = first(500, model(field, settings()));
    expect(fixes).toEqual(first(500, model(field, settings())));
    for (const [x, y] of fixes.map(({ at }) => field.xyOf(at))) {
      expect(Math.max(-x, -y, x - 1000, y - 600)).toBeLessThan(0.001);
    }
    const speeds = legs(fixes).flatMap(({ metres, seconds }) =>
      metres > 1 && seconds > 0 ? metres / seconds : [],
    );
    expect(speeds.length).toBeGreaterThan(200);
    expect(Math.min(...speeds)).toBeGreaterThan(0.999);
    expect(Math.max(...speeds)).toBeLessThan(2.001);
  });

  it('randomDirection comes back in at the opposite edge', () => {
    const jumps = legs(first(500, randomDirection(field, settings()))).filter(({ seconds }) => seconds === 0);
    expect(new Set(jumps.map(({ metres }) => Math.round(metres)))).toEqual(new Set([600, 1000]));
  });

  it.each([roadTrips, roadCruise])('%o goes round a one-way block the right way', (model) => {
    const ring = [0, 1, 2, 3].map((from) => ({ from, to: (from + 1) % 4, oneWay: true }));
    const moves = legs(first(200, model(new RoadNetwork(field.corners, ring), settings())));
    const cornerOf = (at) => field.corners.findIndex((corner) => distanceMetres(corner, at) < 0.01);
    const steps = moves
      .filter(({ metres }) => metres > 1)
      .map(({ from, to }) => cornerOf(to) - cornerOf(from));
    expect(new Set(steps)).toEqual(new Set([1, -3]));
  });

  it.each([roadTrips, roadCruise])('%o ends where no road leads on', (model) => {
    const roads = new RoadNetwork([HOME, WORK], [{ from: 0, to: 1, oneWay: true }]);
    expect(distanceMetres([...model(roads, settings())].at(-1).at, WORK)).toBeLessThan(0.01);
  });
});

describe('Timetable', () => {
  const stay = (from, to, at) => ({ start: from * HOUR_MS, end: to * HOUR_MS, place: at && { at } });

  it('stays on after a slot and leaves in time for the next', () => {
    const day = new Timetable(() => [stay(9, 17, WORK), stay(7, 8), stay(0, 7, HOME), stay(12, 13, HOME)], 0);
    const metresOut = (minutes) => Math.round(distanceMetres(HOME, day.positionAt(minutes * MINUTE_MS)));
    expect([60, 530, 535, 540, 750, 790, 1200].map(metresOut)).toEqual([0, 0, 3000, 6000, 0, 6000, 6000]);
  });

  it('knows no position until a slot has a place', () => {
    let stays = [stay(0, 7)];
    const day = new Timetable(() => stays, 0);
    expect(day.positionAt(0)).toBeUndefined();
    stays = [stay(0, 7, HOME)];
    expect(day.positionAt(MINUTE_MS)).toEqual(HOME);
  });
});

describe('readGpx', () => {
  const point = (tag, lat, time = '') =>
    `<${tag} lat="${lat}" lon="7">${time && `<time>${time}</time>`}</${tag}>\n`;
  const read = (body) => readGpx(`\n<?xml version="1.0"?><gpx>\n${body}</gpx>`, 'a.gpx');

  it('prefers the track, orders it by time, and ignores other times', () => {
    const body = [
      '<metadata><time>2001-01-01T00:00:00Z</time></metadata>',
      point('wpt', 1),
      point('trkpt', '43,2', '2025-03-14T10:00:30+01:00'),
      point('trkpt', 43.15),
      point('trkpt', 43.1, '2025-03-14T09:00:00Z'),
    ];
    expect(read(body.join(''))).toEqual([
      { at: { lat: 43.1, lon: 7 }, elapsedMs: 0 },
      { at: { lat: 43.2, lon: 7 }, elapsedMs: 30_000 },
    ]);
  });

  it('drives a route that has no times', () => {
    expect(read(point('rtept', 43) + point('rtept', 43.01))[1].elapsedMs).toBeCloseTo(111_195, -1);
  });

  it.each([
    [point('trkpt', 'north'), /a\.gpx:3: <trkpt> needs a number in its "lat"/],
    [point('trkpt', 120), /a\.gpx:3: .*exchange lat and lon/],
    [point('trkpt', 1, '2025-03-14T09:00:00Z') + point('trkpt', 1, 'noon'), /a\.gpx:4: "noon" is not a time/],
    ['<trk>', /the XML is broken/],
    ['', /no <trkpt>/],
  ])('refuses %j', (body, message) => {
    expect(() => read(body)).toThrow(InputError);
    expect(() => read(body)).toThrow(message);
  });

  it('refuses other files and deep nesting', () => {
    expect(() => readGpx('<kml/>', 'a')).toThrow(/starts with <kml>/);
    expect(() => readGpx('lat,lon', 'a')).toThrow(/not a GPX file/);
    expect(() => read('<a>'.repeat(100))).toThrow(LimitError);
  });

  it.skipIf(!hasSharedData)('reads a real drive', async () => {
    const fixes = await loadTrack(sharedData('drive.gpx'));
    expect(fixes).toHaveLength(104);
    expect(fixes.at(-1)).toEqual({ at: { lat: 45.2733349521, lon: 13.7139970623 }, elapsedMs: 514_000 });
  });
});
