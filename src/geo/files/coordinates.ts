import { parseDecimal } from '../../formats/number-text.js';
import type { Point } from '../../model/place.js';
import { isOnEarth } from '../places.js';

const NUMBER = String.raw`\d+(?:[.,]\d+)?`;
const ANGLE = new RegExp(
  `^([NSEW-])? ?(${NUMBER}) ?(?:[°º] ?(?:(${NUMBER}) ?['′’] ?(?:(${NUMBER}) ?(?:["″”]|'') ?)?)?)?([NSEW])?$`,
  'i',
);

/** Reads `43.74`, `43,74`, `43.74° N` or `43°44'24"N`. A hemisphere letter must be one of `hemispheres`. */
export function parseDegrees(text: string, hemispheres: 'NS' | 'EW'): number | undefined {
  const plain = parseDecimal(text);
  if (plain !== undefined) return plain;
  const [, before, degrees, minutes = '0', seconds = '0', after] = ANGLE.exec(text.trim()) ?? [];
  const [whole, sixtieths = 60, rest = 60] = [degrees, minutes, seconds].map(parseDecimal);
  if (whole === undefined || sixtieths >= 60 || rest >= 60 || (before && after)) return undefined;
  const sign = (before ?? after ?? hemispheres.charAt(0)).toUpperCase();
  if (sign !== '-' && !hemispheres.includes(sign)) return undefined;
  return (sign === hemispheres.charAt(0) ? 1 : -1) * (whole + sixtieths / 60 + rest / 3600);
}

/** Why a position cannot be right, or undefined if it can. `swapFix` says how to mend a swap in this format. */
export function positionProblem({ lat, lon }: Point, swapFix: string): string | undefined {
  if (isOnEarth({ lat, lon })) return undefined;
  if (isOnEarth({ lat: lon, lon: lat })) {
    return `latitude ${lat} is out of range (-90 to 90); if latitude and longitude are swapped, ${swapFix}`;
  }
  const which =
    Math.abs(lat) <= 90
      ? `longitude ${lon} is out of range (-180 to 180)`
      : `latitude ${lat} is out of range (-90 to 90)`;
  const isHuge = Math.max(Math.abs(lat), Math.abs(lon)) > 1000;
  return `${which}; ${isHuge ? 'it is a projected coordinate or has lost its decimal mark: export' : 'give'} positions in WGS84 degrees`;
}
