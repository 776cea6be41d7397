import { existsSync } from 'node:fs';
import seedrandom from 'seedrandom';
import type { Agent } from '../agent/agent.js';
import { type Movement, playMovement } from '../geo/movement/movement.js';
import { roadTrips } from '../geo/movement/on-roads.js';
import { randomWaypoint } from '../geo/movement/open-ground.js';
import { Path } from '../geo/movement/path.js';
import { Rectangle } from '../geo/movement/rectangle.js';
import { Timetable } from '../geo/movement/timetable.js';
import { InputError } from '../model/errors.js';
import type { Point } from '../model/place.js';
import { Schedule } from '../profile/schedule.js';
import { type Cancel, type Clock, MINUTE_MS } from '../util/clock.js';
import { loadPlaceFile, loadTrack } from './files/load.js';

const FIELD_METRES = 2000;
const WALKING = { speeds: [1, 2], pauseMs: MINUTE_MS } as const;
const DRIVING = { speeds: [5, 14], pauseMs: MINUTE_MS } as const;

export interface MovementChoice {
  /** A GPX file. */
  readonly track?: string;
  /** `profile`, `waypoint`, or an OpenStreetMap file to drive about in. */
  readonly move?: string;
  readonly location?: Point;
}

/** Keeps setting the agent's location, if a track or a model is chosen. */
export async function startMoving(agent: Agent, clock: Clock, choice: MovementChoice): Promise<Cancel> {
  const movement = await movementOf(agent, clock, choice);
  return movement ? playMovement(movement, clock, (at) => agent.setLocation(at)) : () => {};
}

async function movementOf(agent: Agent, clock: Clock, choice: MovementChoice): Promise<Movement | undefined> {
  const { track, move, location: start } = choice;
  if (track !== undefined) return new Path(await loadTrack(track));
  if (move === undefined) return undefined;
  if (move === 'profile') {
    if (!agent.profile.places.some((place) => place.at)) {
      throw new InputError('--move profile needs a profile that has a place with coordinates');
    }
    return new Timetable((from, to) => new Schedule(agent.profile).between(from, to), clock.now());
  }
  const random = seedrandom();
  if (move === 'waypoint') {
    if (!start) throw new InputError('--move waypoint needs --location to start from');
    return new Path(
      randomWaypoint(new Rectangle(start, FIELD_METRES, FIELD_METRES), { ...WALKING, random, start }),
    );
  }
  if (!existsSync(move))
    throw new InputError(`--move takes profile, waypoint or an OpenStreetMap file, not "${move}"`);
  const { roads } = await loadPlaceFile(move);
  if (!roads) throw new InputError('it has no roads; give an OpenStreetMap extract', { file: move });
  return new Path(roadTrips(roads, { ...DRIVING, random, start }));
}
