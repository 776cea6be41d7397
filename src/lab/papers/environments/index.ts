import { loadPlaceFile, loadTrack } from '../../../node/files/load.js';
import type { Experiment } from '../schema.js';
import { openGround } from './open-ground.js';
import { onRoads } from './roads.js';
import { routine } from './routine.js';
import type { Brief, Sources, Stage } from './environment.js';
import { trip } from './trip.js';

export const STAGES: Readonly<Record<Experiment['experiment'], (brief: Brief) => Stage>> = {
  'open-ground': openGround,
  roads: onRoads,
  routine,
  trip,
};

export interface Files {
  readonly places?: string;
  readonly track?: string;
}

export async function loadSources({ places, track }: Files): Promise<Sources> {
  return {
    map: places === undefined ? undefined : { ...(await loadPlaceFile(places)), file: places },
    track: track === undefined ? undefined : await loadTrack(track),
  };
}
