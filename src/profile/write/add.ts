import { checkPageDepth, type PageRequest, parsePageUrl } from '../../formats/page-url.js';
import { InputError } from '../../model/errors.js';
import { normalName } from '../../model/query.js';
import { isLiteral, literal, parseTerm, type Term } from '../../model/terms.js';
import type { Slot } from '../model.js';
import { pathProblem, readPath, readSparql } from '../read/needs.js';
import { iriProblem } from '../read/warnings.js';
import { dp } from '../vocabulary.js';
import type { Value } from './compose.js';
import { describeActivity, describeSlotText, type SlotText } from './describe.js';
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
    .map(([url, depth]) =>
      depth === 0
        ? literal(url)
        : {
            properties: [
              [dp('url'), [literal(url)]],
              [dp('depth'), [literal(depth)]],
            ],
          },
    );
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
  const wanted = alone.finish().profile.slots[0] as Slot;
  const keyOf = ({ activities: _, mentions: __, links: ___, place, ...times }: Slot): string =>
    JSON.stringify([times, normalName(place ?? '')]);
  return profile.slots.some((slot) => slot.activities.includes(activity) && keyOf(slot) === keyOf(wanted));
}
