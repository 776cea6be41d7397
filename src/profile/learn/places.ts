import { distanceMetres } from '../../geo/distance.js';
import type { Point } from '../../model/place.js';
import type { ProfilePlace } from '../model.js';
import { daysOf, type EvidenceDecay } from './evidence-decay.js';
import { groupBy, type Sighting } from './sighting.js';
import { MIN_DAYS } from './windows.js';

const RADIUS_METRES = 150;
const MAX_PLACES = 12;
/** Cells of about 50 m; only the busiest are compared with each other. */
const CELLS_PER_DEGREE = 2000;
const MAX_CELLS = 200;

/** The spots that the owner keeps coming back to. */
export class FrequentPlaces {
  readonly all: ProfilePlace[] = [];
  private readonly names = new Map<Sighting, string>();

  constructor(
    sightings: readonly Sighting[],
    private readonly decay: EvidenceDecay,
  ) {
    const cells = [...groupBy(sightings, ({ location }) => [location && cellOf(location)]).values()]
      .map((members) => ({ members, evidence: decay.evidence(daysOf(members)) }))
      .sort((a, b) => b.evidence - a.evidence)
      .slice(0, MAX_CELLS);
    const spots: { at: Point; members: Sighting[] }[] = [];
    for (const { members } of cells) {
      const at = members.at(-1)?.location as Point;
      const spot = spots.find((other) => isNear(other.at, at));
      if (spot) spot.members = spot.members.concat(members);
      else spots.push({ at, members });
    }
    for (const { at, members } of spots) {
      const days = daysOf(members);
      const confidence = days.length < MIN_DAYS ? undefined : decay.confidence(days, decay.seenDays);
      if (confidence === undefined) continue;
      const name = `Place at ${at.lat.toFixed(4)}, ${at.lon.toFixed(4)}`;
      for (const member of members) this.names.set(member, name);
      if (this.all.push({ name, at, radiusMetres: RADIUS_METRES, confidence }) === MAX_PLACES) break;
    }
  }

  /** Where most of these sightings were, if most were in one place. */
  usual(sightings: readonly Sighting[]): { place?: string } {
    const evidence = (some: readonly Sighting[]): number => this.decay.evidence(some.map(({ day }) => day));
    const half = evidence(sightings) / 2;
    for (const [place, there] of groupBy(sightings, (sighting) => [this.names.get(sighting)])) {
      if (evidence(there) > half) return { place };
    }
    return {};
  }
}

function cellOf({ lat, lon }: Point): number {
  return Math.round(lat * CELLS_PER_DEGREE) * 400 * CELLS_PER_DEGREE + Math.round(lon * CELLS_PER_DEGREE);
}

function isNear(a: Point, b: Point): boolean {
  // Latitude alone rules out most pairs, without trigonometry.
  return Math.abs(a.lat - b.lat) < 0.002 && distanceMetres(a, b) <= RADIUS_METRES;
}
