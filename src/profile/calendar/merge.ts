import { literal, RDF, type Term, textOf } from '../../model/terms.js';
import { dp, predicateFor } from '../vocabulary.js';
import type { TurtleDocument } from '../write/document.js';
import { shiftedExceptions } from './exceptions.js';
import {
  digestsOf,
  formatRecord,
  IMPORTED_PROPERTIES,
  MERGE_GROUPS,
  parseRecord,
  type SlotValues,
} from './slot-values.js';

/** Counts of slots. */
export interface MergeSummary {
  added: number;
  updated: number;
  removed: number;
  unchanged: number;
  /** Those where the owner's edit or deletion won over the calendar. */
  kept: number;
}

const TYPE = `${RDF}type`;
const IMPORTED = dp('imported');
const WRITTEN_BY_IMPORT = new Set([TYPE, IMPORTED, ...IMPORTED_PROPERTIES.map(predicateFor)]);

/**
 * A three-way merge of a calendar into a profile. Each imported slot carries its key and digests of what was
 * imported, and the calendar's node lists its keys, so the owner's edits and deletions can be told from the
 * calendar's.
 */
export class CalendarMerge {
  readonly summary: MergeSummary = { added: 0, updated: 0, removed: 0, unchanged: 0, kept: 0 };
  /** The keys of the slots that are yet to be added to the text, and of those that were updated in it. */
  readonly added: string[] = [];
  readonly updated: string[] = [];
  private readonly calendars = new Map<Term, Set<string>>();
  private readonly slots = new Map<string, { node: Term; digests: string[] }>();

  constructor(
    private readonly document: TurtleDocument,
    /** The names of calendars that this one is known not to be, however many events they share. */
    private readonly otherNames: readonly string[] = [],
  ) {
    for (const node of document.subjects(IMPORTED)) {
      const words = document.objects(node, IMPORTED).flatMap((term) => textOf(term).split(' '));
      const { key, digests } = parseRecord(words);
      if (document.objects(node, TYPE).includes(dp('Calendar')))
        this.calendars.set(node, new Set(words.filter(Boolean)));
      // A copy that the owner made of an imported slot is theirs.
      else if (!this.slots.has(key)) this.slots.set(key, { node, digests });
    }
  }

  /** The node of an imported slot, if the document has it. */
  nodeOf(key: string): Term | undefined {
    return this.slots.get(key)?.node;
  }

  /** `settled` has the keys of slots that are right as they stand, and are left out of the document. */
  merge(name: string, statements: ReadonlyMap<string, SlotValues>, settled: ReadonlySet<string>): void {
    const calendar = this.find(name, statements);
    const before = (calendar && this.calendars.get(calendar)) || new Set<string>();
    for (const [key, statement] of statements) {
      if (settled.has(key)) this.summary.unchanged++;
      else if (this.slots.has(key)) this.update(key, statement);
      else if (before.has(key)) this.summary.kept++;
      else this.summary.added = this.added.push(key);
    }
    const others = [...this.calendars].filter(([node]) => node !== calendar);
    for (const key of before)
      if (!statements.has(key) && !others.some(([, keys]) => keys.has(key))) this.remove(key);

    const keys = [literal([...statements.keys()].sort().join(' '))];
    if (calendar) this.document.set(calendar, IMPORTED, keys);
    else {
      const properties = [
        [TYPE, [dp('Calendar')]],
        [dp('name'), [literal(name)]],
        [IMPORTED, keys],
      ] as const;
      this.document.append(
        { properties },
        'What was imported. Delete this to have the next import bring back deleted slots.',
      );
    }
  }

  /** The same calendar has the same name or, if its file was renamed, most of the same events. */
  private find(name: string, statements: ReadonlyMap<string, SlotValues>): Term | undefined {
    const calendars = [...this.calendars];
    const shares = ([, keys]: [Term, Set<string>]): boolean =>
      [...keys].filter((key) => statements.has(key)).length * 2 > keys.size;
    const isNamed = (node: Term, text: string): boolean =>
      this.document.objects(node, dp('name')).includes(literal(text));
    const candidates = calendars.filter(([node]) => !this.otherNames.some((other) => isNamed(node, other)));
    return (candidates.find(([node]) => isNamed(node, name)) ?? candidates.find(shares))?.[0];
  }

  private update(key: string, statement: SlotValues): void {
    const { node, digests } = this.slots.get(key) as { node: Term; digests: string[] };
    const wanted = digestsOf((property) => statement[property]);
    if (wanted.join() === digests.join()) {
      this.summary.unchanged++;
      return;
    }
    const current = this.digestsAt(node);
    let outcome: keyof MergeSummary = 'unchanged';
    for (const [index, group] of MERGE_GROUPS.entries()) {
      if (wanted[index] === digests[index] || wanted[index] === current[index]) continue;
      const isEdited = current[index] !== digests[index];
      if (group[0] === 'except') {
        // Were the calendar's exceptions passed over, an instance that it moved would be there twice.
        const own = isEdited ? this.document.objects(node, dp('except')) : [];
        const moved = shiftedExceptions(statement, this.document.objects(node, dp('start'))[0]);
        this.document.set(node, dp('except'), [...own, ...moved]);
      } else if (isEdited) {
        if (outcome !== 'updated') outcome = 'kept';
        continue;
      } else
        for (const property of group) this.document.set(node, predicateFor(property), statement[property]);
      outcome = 'updated';
    }
    this.document.set(node, IMPORTED, [literal(formatRecord(key, statement))]);
    if (outcome === 'updated') this.updated.push(key);
    this.summary[outcome]++;
  }

  /** Removes a slot that the owner has left alone. */
  remove(key: string): void {
    const slot = this.slots.get(key);
    if (!slot) return;
    const isUntouched =
      this.digestsAt(slot.node).join() === slot.digests.join() &&
      this.document.predicates(slot.node).every((predicate) => WRITTEN_BY_IMPORT.has(predicate));
    if (isUntouched) this.document.removeNode(slot.node);
    this.summary[isUntouched ? 'removed' : 'kept']++;
  }

  private digestsAt(node: Term): string[] {
    return digestsOf((property) => this.document.objects(node, predicateFor(property)));
  }
}
