import type { Point } from '../../model/place.js';
import { bearingDegrees, wrapDegrees } from '../distance.js';
import type { RoadNetwork } from '../roads/road-network.js';
import { drawBetween, drawFrom } from './movement.js';
import type { DirectionOptions, WaypointOptions } from './open-ground.js';
import { type Fix, travel } from './path.js';

/** After this many goals in a row that no road leads to, the traveller is stranded and the movement ends. */
const MAX_FAILED_ROUTES = 20;
/** More than any angle, so that a U-turn is the last resort. */
const U_TURN_DEGREES = 360;

/** Random waypoint on roads: the shortest legal way to one of the goals, a wait, and again. */
export function* roadTrips(
  roads: RoadNetwork,
  { speeds, pauseMs, random, start }: WaypointOptions,
  goals: readonly Point[] = roads.nodes,
): Generator<Fix> {
  let fix: Fix = { at: roads.snap(start ?? drawFrom(goals, random)).point, elapsedMs: 0 };
  yield fix;
  for (let failed = 0; failed < MAX_FAILED_ROUTES; failed++) {
    const route = roads.route(fix.at, drawFrom(goals, random));
    if (!route || route.metres === 0) continue;
    failed = -1;
    const speed = drawBetween(speeds, random);
    for (const point of route.points) {
      fix = travel(fix, point, speed);
      yield fix;
    }
    fix = { at: fix.at, elapsedMs: fix.elapsedMs + pauseMs * random() };
    yield fix;
  }
}

/** `randomDirection` held to roads: at each junction, the legal way that is nearest to the interval's heading. */
export function* roadCruise(
  roads: RoadNetwork,
  { speeds, turnEveryMs, random }: DirectionOptions,
): Generator<Fix> {
  const exits = exitsOf(roads);
  const pointOf = (node: number): Point => roads.nodes[node] as Point;
  let [previous, node] = [-1, drawFrom(roads.segments, random).from];
  let fix: Fix = { at: pointOf(node), elapsedMs: 0 };
  for (;;) {
    const [heading, speed] = [360 * random(), drawBetween(speeds, random)];
    const turnAtMs = fix.elapsedMs + turnEveryMs;
    // Counting visits leads out of the loops and dead ends that a fixed heading would never leave.
    const visits = new Map<number, number>();
    const costOf = (exit: number): number =>
      Math.abs(wrapDegrees(bearingDegrees(pointOf(node), pointOf(exit)) - heading)) +
      U_TURN_DEGREES * ((visits.get(exit) ?? 0) + Number(exit === previous));
    while (fix.elapsedMs < turnAtMs) {
      yield fix;
      const ways = exits[node] ?? [];
      if (ways.length === 0) return;
      visits.set(node, (visits.get(node) ?? 0) + 1);
      [previous, node] = [node, ways.reduce((best, exit) => (costOf(exit) < costOf(best) ? exit : best))];
      // At least a millisecond, so that time passes among nodes that share a point.
      const reached = travel(fix, pointOf(node), speed);
      fix = { at: reached.at, elapsedMs: Math.max(reached.elapsedMs, fix.elapsedMs + 1) };
    }
  }
}

function exitsOf({ nodes, segments }: RoadNetwork): number[][] {
  const exits = nodes.map((): number[] => []);
  for (const { from, to, oneWay } of segments) {
    exits[from]?.push(to);
    if (!oneWay) exits[to]?.push(from);
  }
  return exits;
}
