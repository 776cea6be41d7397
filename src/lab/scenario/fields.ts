import { z } from 'zod';
import { parseBytes, parseDurationMs } from '../../formats/units.js';
import { InputError } from '../../model/errors.js';
import { parseSize, parseZone } from '../compare/options.js';
import { parseTimeOfDay } from '../simulator/daily-hours.js';

/** A value that one of the command line's parsers reads, so that a file and a flag are spelt alike. */
export function parsedBy<T>(parse: (text: string) => T): z.ZodType<T, string | number> {
  return z.union([z.string(), z.number()], 'it must be text or a number').transform((value, context) => {
    try {
      return parse(String(value));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue(error.problem);
      return z.NEVER;
    }
  });
}

export const bytes = parsedBy(parseBytes);
export const duration = parsedBy(parseDurationMs);
export const size = parsedBy(parseSize);
export const zone = parsedBy(parseZone);
export const timeOfDay = parsedBy(parseTimeOfDay);
export const fraction = z.number().min(0).max(1);
