import { loadPlaceFile, loadTrack } from '../../../node/files/load.js';
import type { Experiment } from '../schema.js';
import type { Environment, EnvironmentOptions, InputFiles } from './environment.js';
import { openGround } from './open-ground.js';
import { onRoads } from './roads.js';
import { routine } from './routine.js';
import { trip } from './trip.js';

export const ENVIRONMENTS: Readonly<
  Record<Experiment['experiment'], (options: EnvironmentOptions) => Environment>
> = {
  'open-ground': openGround,
  roads: onRoads,
  routine,
  trip,
};

export interface InputPaths {
  readonly places?: string;
  readonly track?: string;
}

export async function loadInputFiles({ places, track }: InputPaths): Promise<InputFiles> {
  return {
    map: places === undefined ? undefined : { ...(await loadPlaceFile(places)), file: places },
    track: track === undefined ? undefined : await loadTrack(track),
  };
}
