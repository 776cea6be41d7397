import { readPlaces } from '../../../src/geo/files/place-file.js';
import { inflate } from '../../../src/node/files/read.js';

export const read = (file, content, onProblem?) =>
  readPlaces(Buffer.from(content), { file, onProblem, inflate });

export const summaryOf = ({ places }) =>
  places.map(({ name, lat, lon, categories }) => [name, lat, lon, ...categories]);
