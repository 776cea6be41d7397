import type { PolicyDefinition } from '../definition.js';
import { angular } from './angular.js';
import { dmbcrp } from './dmbcrp.js';
import { euclidean } from './euclidean.js';
import { far } from './far.js';
import { manhattan } from './manhattan.js';
import { mmcrp } from './mmcrp.js';
import { pItem } from './p-i.js';
import { pValue } from './p-v.js';
import { pa } from './pa.js';
import { paidD } from './paid-d.js';
import { paidU } from './paid-u.js';
import { pineCrp } from './pine-crp.js';
import { pprrp } from './pprrp.js';
import { wprrp } from './wprrp.js';

export const LOCATION_POLICIES: readonly PolicyDefinition[] = [
  pa,
  paidU,
  paidD,
  pItem,
  pValue,
  far,
  manhattan,
  euclidean,
  pineCrp,
  wprrp,
  pprrp,
  mmcrp,
  dmbcrp,
  angular,
];
