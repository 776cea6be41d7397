import { DEFAULTS as ITINERARY } from '../../geo/prediction/itinerary.js';
import { didYouMean } from '../../util/text.js';
import { FAMILIES } from './adaptive/weights.js';
import { DEFAULTS as GDSF } from './gdsf.js';
import { DEFAULTS as HYBRID } from './hybrid.js';
import { DEFAULTS as ANGULAR } from './location/angular.js';
import { DEFAULTS as LOCATION } from './location/location-policy.js';
import { DEFAULTS as S3_FIFO } from './s3-fifo.js';
import { DEFAULTS as SEMANTIC } from './semantic.js';
import { DEFAULTS as W_TINYLFU } from './w-tinylfu.js';

/** Every constant that some policy reads, so that a misspelt one can be refused. */
const NAMES: readonly string[] = [
  ...[...FAMILIES, 'size', 'cost', 'learning'],
  ...[SEMANTIC, HYBRID, GDSF, S3_FIFO, W_TINYLFU, LOCATION, ANGULAR, ITINERARY].flatMap(Object.keys),
  ...['delta', 'horizonSeconds'],
];

export function settingProblem(name: string): string | undefined {
  if (NAMES.includes(name)) return undefined;
  return `no policy has a setting "${name}"${didYouMean(name, NAMES) || `; choose from ${NAMES.join(', ')}`}`;
}
