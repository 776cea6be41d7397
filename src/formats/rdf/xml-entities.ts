import { InputError, type InputLocation, LimitError } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import { checkNesting } from './base.js';

/** Entities may add this much to a file, or its own length if that is more. */
const MAX_ENTITY_CHARACTERS = MiB;

const REFERENCE = /&([^\s&;]+);/g;
const PREDEFINED = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

/**
 * The full text of each entity that a DOCTYPE declares. OWL and DAML files abbreviate namespaces with entities,
 * often one in terms of another. Nothing is fetched, and what they add to `document` is bounded.
 */
export function expandEntities(doctype: string, document: string, where: InputLocation): Map<string, string> {
  const declared = declarationsIn(doctype, where);
  const expanded = new Map<string, string>();
  const limit = Math.max(MAX_ENTITY_CHARACTERS, document.length);
  let added = 0;
  const count = (text: string): string => {
    added += text.length;
    if (added > limit) throw new LimitError(`entities add over the limit of ${limit} characters`, where);
    return text;
  };
  const expand = (name: string, enclosing: readonly string[]): string => {
    const known = expanded.get(name) ?? characterOf(name);
    if (known !== undefined) return known;
    const value = declared.get(name);
    if (value === undefined) throw new InputError(`the entity "${name}" is not declared`, where);
    if (enclosing.includes(name)) throw new InputError(`the entity "${name}" holds itself`, where);
    checkNesting(enclosing.length, where);
    const text = value.replace(REFERENCE, (_, inner: string) => count(expand(inner, [...enclosing, name])));
    expanded.set(name, text);
    return text;
  };
  for (const name of declared.keys()) expand(name, []);
  // From here on the count is of the uses in the document.
  added = 0;
  for (const [, name = ''] of document.matchAll(REFERENCE)) count(expanded.get(name) ?? '');
  return expanded;
}

function declarationsIn(doctype: string, where: InputLocation): Map<string, string> {
  const declared = new Map<string, string>();
  for (const declaration of doctype
    .replace(/<!--.*?(-->|$)/gs, '')
    .split('<!ENTITY')
    .slice(1)) {
    const [, name, quoted] = /^\s+([^\s%]+)\s+("[^"]*"|'[^']*')\s*>/.exec(declaration) ?? [];
    if (name === undefined || quoted === undefined)
      throw new InputError('external entities are never loaded; write the text in place', where);
    // In XML the first declaration binds.
    if (!declared.has(name)) declared.set(name, quoted.slice(1, -1));
  }
  return declared;
}

/** What `amp`, `#233` or `#xE9` stands for. */
function characterOf(name: string): string | undefined {
  if (!/^#(\d+|x[\da-fA-F]+)$/.test(name)) return PREDEFINED.get(name);
  const code = Number(`0${name.slice(1)}`);
  return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
}
