import { type Prefixes, type Term, textOf } from '../../model/terms.js';
import { dp, predicateFor } from '../vocabulary.js';
import { formatRecord, IMPORTED_PROPERTIES, type SlotValues } from './slot-values.js';

// A profile may hold tens of thousands of imported slots, and a syntax tree of them all takes seconds to build.
// So new ones are written straight as text, and old ones that need no change are commented out while it is edited.

const HIDDEN = '#\u0000';
const SLOT = /^\[\] a \S+ ;\r?\n(?: {2}\S+ ".*" ;\r?\n){1,16} {2}\S+imported>? "([\w-]+) [\w -]*" \.$/gm;
/**
 * Matches a slot that shares its last line with another statement. Nothing is hidden in such a text, because
 * removing that slot would move the comments above it, hidden slots included, into the other statement.
 */
const SHARED_LINE = /imported>?\s*"[\w -]*"[\s;\]]*\.[ \t]*[^\s#]/;

/** Gives a function that spells a slot as it would stand at the end of a text with these prefixes. */
export function slotWriter(prefixes: Prefixes): (key: string, statement: SlotValues) => string {
  const spell = (term: Term): string => {
    const namespace = term.replace(/\w+$/, '');
    const prefix = Object.keys(prefixes).find((name) => prefixes[name] === namespace);
    return prefix === undefined ? `<${term}>` : `${prefix}:${term.slice(namespace.length)}`;
  };
  const [slot, imported] = [spell(dp('Slot')), spell(dp('imported'))];
  const predicates = IMPORTED_PROPERTIES.map(
    (property) => [property, spell(predicateFor(property))] as const,
  );
  return (key, statement) => {
    const lines = [`[] a ${slot}`];
    for (const [property, predicate] of predicates) {
      const values = statement[property];
      // Turtle has all of JSON's escapes.
      if (values.length > 0)
        lines.push(`${predicate} ${values.map((each) => JSON.stringify(textOf(each))).join(', ')}`);
    }
    lines.push(`${imported} "${formatRecord(key, statement)}" .`);
    return lines.join(' ;\n  ');
  };
}

/** Comments out the slots, laid out as `slotWriter` left them, that `hides` picks. Line numbers stay. */
export function hideSlots(text: string, hides: (key: string, slot: string) => boolean): string {
  if (text.includes(HIDDEN) || SHARED_LINE.test(text)) return text;
  return text.replace(SLOT, (slot, key: string) =>
    hides(key, slot.replaceAll('\r', '')) ? HIDDEN + slot.replaceAll('\n', `\n${HIDDEN}`) : slot,
  );
}

export function showSlots(text: string): string {
  return text.replaceAll(HIDDEN, '');
}

export function appendSlots(text: string, slots: readonly string[]): string {
  if (slots.length === 0) return text;
  const heading = '# Imported slots. Edit or delete any of them: importing again keeps your changes.';
  const added = `\n\n${heading}\n${slots.join('\n\n')}\n`;
  return text.trimEnd() + (text.includes('\r\n') ? added.replaceAll('\n', '\r\n') : added);
}
