import type { Notice } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import type { Place } from '../places.js';
import type { RoadNetwork } from '../roads/road-network.js';

/** What a place file holds. */
export interface PlaceData {
  readonly places: readonly Place[];
  readonly roads?: RoadNetwork;
}

export interface PlaceSource {
  readonly file: string;
  /** Told of records that were left out, such as rows with no position. */
  readonly onProblem?: (notice: Notice) => void;
  /** The platform's zlib, which OpenStreetMap PBF needs. It throws rather than give over `maxBytes`. */
  readonly inflate?: (bytes: Uint8Array, maxBytes: number) => Uint8Array;
}

/** Everything is held in memory, at about a kilobyte for each place. */
export const MAX_PLACE_FILE_BYTES = 128 * MiB;
export const MAX_PLACES = 1_000_000;
/** Nodes, ways and relations together. */
export const MAX_OSM_ELEMENTS = 4_000_000;
