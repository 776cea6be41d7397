import { type Quad, RDF, textOf } from '../../model/terms.js';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const LONG_INTEGER = /^-?\d{16,}$/;
/** Stand-ins count down from here. They have 16 digits too, so no number that stays in the text equals one. */
const FIRST_STAND_IN = -8e15;

/**
 * The JSON-LD parser holds numbers as doubles, which alter integers past 2^53. So each long integer goes through
 * it as a stand-in that a double holds exactly, and `restore` puts its digits back in a quad.
 */
export function protectLongIntegers(json: string): { text: string; restore(quad: Quad): Quad } {
  if (!/\d{16}/.test(json)) return { text: json, restore: (quad) => quad };
  const originals: string[] = [];
  const text = json.replace(STRING_OR_NUMBER, (token) =>
    LONG_INTEGER.test(token) ? String(FIRST_STAND_IN - (originals.push(token) - 1)) : token,
  );
  const originalOf = (number: string): string => originals[FIRST_STAND_IN - Number(number)] ?? number;
  const restore = (quad: Quad): Quad => {
    const [subject, predicate, object, graph] = quad;
    if (!object.includes('"^^')) return quad;
    const value = textOf(object);
    const suffix = object.slice(value.length + 1);
    const restored = suffix.endsWith(`${RDF}JSON`)
      ? value.replace(STRING_OR_NUMBER, originalOf)
      : originalOf(value);
    const literal = `"${restored}${suffix}`;
    return graph === undefined ? [subject, predicate, literal] : [subject, predicate, literal, graph];
  };
  return { text, restore };
}
