import { type Node as JsonNode, parseTree } from 'jsonc-parser';
import { scanJson } from '../../formats/json-syntax.js';
import { LimitError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { literal, type Quad, type Term, XSD } from '../../model/terms.js';
import { iriPart } from '../iri-part.js';

const MAX_JSON_DEPTH = 32;

/**
 * Flattens the pages of a JSON reply onto one subject, so that one query gets all of it: `{"wind": {"speed": 3}}`
 * gives the predicate `wind.speed`. Plain values in a list share their predicate. Objects in a list are numbered,
 * and the numbers go on from one page to the next.
 */
export function jsonQuads(pages: readonly string[], subject: Term, vocabulary: string): Quad[] {
  const quads: Quad[] = [];
  const itemsSoFar = new Map<string, number>();
  let characters = 0;
  const visit = (node: JsonNode | undefined, text: string, path: string, depth: number): void => {
    if (depth > MAX_JSON_DEPTH)
      throw new LimitError(`the JSON is nested over the limit of ${MAX_JSON_DEPTH} deep`);
    if (!node || node.type === 'null') return;
    const pathTo = (key: string): string => `${path}${path && '.'}${iriPart(key)}`;
    const { type, children = [] } = node;
    if (type === 'object') {
      // Of two equal keys the last counts, as in JSON.parse.
      const members = new Map(children.map(({ children: [key, value] = [] }) => [String(key?.value), value]));
      for (const [key, value] of members) visit(value, text, pathTo(key), depth + 1);
    } else if (type === 'array') {
      const first = itemsSoFar.get(path) ?? 0;
      itemsSoFar.set(path, first + children.length);
      for (const [index, item] of children.entries())
        visit(item, text, item.children ? pathTo(String(first + index)) : path, depth + 1);
    } else {
      // Each triple repeats its path, so a small text can flatten into a huge answer.
      characters += subject.length + vocabulary.length + path.length;
      if (characters > LIMITS.answerBytes)
        throw new LimitError('the JSON gives an answer over the size limit');
      quads.push([subject, vocabulary + (path || 'value'), literalOf(node, text)]);
    }
  };
  for (const text of pages) {
    // The tree is lenient, and is built by recursion, so syntax and depth are checked first.
    scanJson(text, 'reply', { disallowComments: true });
    visit(parseTree(text), text, '', 0);
  }
  return quads;
}

/** Past 2^53 a double drops digits, so such a number stays as it was written. */
function literalOf({ type, value, offset, length }: JsonNode, text: string): Term {
  if (type !== 'number' || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return literal(value);
  const written = text.slice(offset, offset + length);
  return `"${written}"^^${XSD}${/e/i.test(written) ? 'double' : written.includes('.') ? 'decimal' : 'integer'}`;
}
