import { checkPageDepth, type PageRequest, parsePageUrl } from '../../formats/page-url.js';
import { InputError } from '../../model/errors.js';
import { normalName } from '../../model/query.js';
import { isLiteral, literal, parseTerm, type Term } from '../../model/terms.js';
import type { Slot } from '../model.js';
import { pathProblem, readPath, readSparql } from '../read/needs.js';
import { iriProblem } from '../read/warnings.js';
import { Schedule } from '../schedule.js';
import type { Value } from './compose.js';
import { describeActivity, describePage, describeSlotText, type SlotText } from './describe.js';
import { Draft } from './draft.js';

export interface Addition {
  readonly activity: string;
  readonly slot?: SlotText | undefined;
  /** IRIs, whole or with a prefix. */
  readonly needs?: readonly string[] | undefined;
  readonly files?: readonly string[] | undefined;
  readonly pages?: readonly PageRequest[] | undefined;
  readonly sparql?: readonly string[] | undefined;
  readonly private?: boolean | undefined;
}

/**
 * Gives an activity, which is made if need be, a slot and needs. What the profile says already is not said again,
 * and a need that could never be fetched is refused.
 */
export function addToProfile(draft: Draft, addition: Addition): void {
  const { prefixes, activities } = draft.profile;
  const name = addition.activity.trim();
  if (normalName(name) === '') throw new InputError('the activity needs a name');
  const known = activities.find((each) => normalName(each.name) === normalName(name));
  const subjects = (known?.needs ?? []).flatMap(
    ({ query }) => (Object.keys(query).length === 1 && query.subject) || [],
  );
  const iris = new Set(addition.needs?.map((text) => iriOfNeed(text, draft)));
  const values = {
    needs: [...iris].filter((iri) => !subjects.includes(`<${iri}>`)),
    file: [...new Set(addition.files?.map(pathOfNeed))]
      .filter((path) => !known?.files?.includes(path))
      .map(literal),
    page: newPages(addition.pages ?? [], known?.pages ?? []),
    sparql: [...new Set(addition.sparql?.map((text) => text.trim()))]
      .filter((text) => !known?.sparql?.includes(readSparql(text, prefixes)))
      .map(literal),
  };
  const makesPrivate = addition.private === true && !known?.private;
  if (makesPrivate || Object.values(values).some((terms) => terms.length > 0) || !(known || addition.slot)) {
    const node =
      draft.aliases('Activity', name).find((term) => !isLiteral(term)) ??
      draft.append(describeActivity({ name: known?.name ?? name }));
    for (const property of ['needs', 'file', 'page', 'sparql'] as const)
      for (const term of values[property]) draft.add(node, property, term);
    if (makesPrivate) draft.set(node, 'private', [literal(true)]);
  }
  if (addition.slot && !hasSlot(draft, addition.slot, known?.name ?? name))
    draft.append(describeSlotText(addition.slot, [known?.name ?? name], draft.refer));
}

function iriOfNeed(text: string, { profile }: Draft): Term {
  if (!text.includes(':'))
    throw new InputError(`"${text}" is not an IRI; if it is a file or a folder, add it as a file`);
  const iri = parseTerm(text, profile.prefixes);
  if (iri === null || isLiteral(iri)) throw new InputError(`${text} is not an IRI`);
  const problem = iriProblem(iri, profile.prefixes);
  if (problem) throw new InputError(`${text} can never be fetched: ${problem}`);
  return iri;
}

function newPages(wanted: readonly PageRequest[], known: readonly PageRequest[]): Value[] {
  const depths = new Map(wanted.map(({ url, depth }) => [parsePageUrl(url), checkPageDepth(depth)]));
  return [...depths]
    .filter(([url, depth]) => !known.some((page) => page.url === url && page.depth >= depth))
    .map(([url, depth]) => describePage({ url, depth }));
}

function pathOfNeed(text: string): string {
  const path = readPath(text.trim());
  const problem = pathProblem(path);
  if (problem) throw new InputError(`"${text}" can never be fetched: ${problem}`);
  return path;
}

/** Slots are compared as read, so that two spellings of one time are one. */
function hasSlot({ profile }: Draft, text: SlotText, activity: string): boolean {
  const alone = new Draft('');
  alone.owner(profile.zone);
  alone.append(describeSlotText(text, [activity], alone.refer));
  const written = alone.finish().profile;
  const wanted = written.slots[0] as Slot;
  const slots = profile.slots.filter(({ activities }) => activities.includes(activity));
  const keyOf = ({ activities, mentions, links, guests, series, place, ...times }: Slot): string =>
    JSON.stringify([times, normalName(place ?? '')]);
  if (slots.some((slot) => keyOf(slot) === keyOf(wanted))) return true;
  // The time of an imported event means that event. A second slot would stay behind when the event moves.
  const first = wanted.kind === 'dated' && new Schedule(written).series[0]?.startingFrom(0);
  const events = slots.filter((slot) => isSameEvent(wanted, slot));
  return (
    !!first &&
    new Schedule({ ...profile, slots: events })
      .between(first.start, first.start + 1)
      .some(({ start, end }) => start === first.start && end === first.end)
  );
}

/** Whether a slot is an imported one, to which the wanted one would add no place and no repeats. */
function isSameEvent(wanted: Slot, slot: Slot): boolean {
  if (slot.series === undefined || slot.kind !== 'dated' || wanted.kind !== 'dated') return false;
  const isElsewhere = wanted.place !== undefined && normalName(wanted.place) !== normalName(slot.place ?? '');
  return !isElsewhere && (wanted.repeat === undefined || wanted.repeat === slot.repeat);
}
