import { parsePageUrl } from '../../formats/page-url.js';
import { InputError } from '../../model/errors.js';
import { normalName } from '../../model/query.js';
import { isLiteral, literal, parseTerm, type Term, textOf } from '../../model/terms.js';
import type { Slot } from '../../profile/model.js';
import { needsOf } from '../../profile/needs-text.js';
import { readPath } from '../../profile/read/needs.js';
import type { Property } from '../../profile/vocabulary.js';
import { describeActivity, describeNeed, describePlace, literals } from '../../profile/write/describe.js';
import type { Draft, NamedClass } from '../../profile/write/draft.js';
import { leaveSlots, setSlot, slotAt } from './apply-slots.js';
import type { EditOf } from './edits.js';

const PROPERTY_OF = { Activity: 'activity', Place: 'place' } as const;

function create(draft: Draft, className: NamedClass, name: string): Term {
  return draft.append(className === 'Activity' ? describeActivity({ name }) : describePlace({ name }));
}

function refuseTaken(draft: Draft, className: NamedClass, name: string): void {
  if (draft.aliases(className, name).length > 0)
    throw new InputError(`the ${PROPERTY_OF[className]} "${name}" is there already`);
}

function describedBy(draft: Draft, className: NamedClass, name: string): Term[] {
  return draft.aliases(className, name).filter((term) => !isLiteral(term));
}

/**
 * The nodes of something that is about to change, and so no longer counts as learned. A node is made for a name that
 * has none, such as the title of a followed event.
 */
function forEditing(draft: Draft, className: NamedClass, name: string): [Term, ...Term[]] {
  const [first = create(draft, className, name), ...others] = describedBy(draft, className, name);
  for (const node of [first, ...others]) draft.set(node, 'confidence', []);
  return [first, ...others];
}

/** Leaves the values on one of the nodes: the one that has the property now, if any has. */
function assign(
  draft: Draft,
  nodes: readonly [Term, ...Term[]],
  property: Property,
  values: readonly Term[],
): void {
  const home = nodes.find((node) => draft.values(node, property).length > 0) ?? nodes[0];
  for (const node of nodes) draft.set(node, property, node === home ? values : []);
}

/** Topics are read in lower case; those that stay keep their spelling. */
function assignTopics(
  draft: Draft,
  nodes: readonly [Term, ...Term[]],
  property: Property,
  topics: readonly string[],
): void {
  const old = nodes.flatMap((node) => draft.values(node, property));
  const written = (topic: string): Term =>
    old.find((term) => textOf(term).toLowerCase() === topic.toLowerCase()) ?? literal(topic);
  assign(draft, nodes, property, [...new Set(topics.map(written))]);
}

function rename(draft: Draft, className: NamedClass, nodes: readonly Term[], name: string, to: string): void {
  if (normalName(to) !== normalName(name)) refuseTaken(draft, className, to);
  for (const node of nodes) {
    const old = draft.values(node, 'name').filter((term) => normalName(textOf(term)) === normalName(name));
    // Its names in other languages stay.
    for (const term of old) draft.replace(node, 'name', term, literal(to));
    if (old.length === 0) draft.add(node, 'name', literal(to));
  }
  for (const quoted of draft.aliases(className, name).filter(isLiteral)) {
    for (const node of draft.referrers(quoted, PROPERTY_OF[className]))
      draft.replace(node, PROPERTY_OF[className], quoted, literal(to));
  }
}

export function removeNamed(draft: Draft, className: NamedClass, name: string): void {
  for (const node of describedBy(draft, className, name)) draft.remove(node);
  for (const quoted of draft.aliases(className, name).filter(isLiteral)) {
    for (const node of draft.referrers(quoted, PROPERTY_OF[className]))
      draft.unlink(node, PROPERTY_OF[className], quoted);
  }
}

export function addNamed(draft: Draft, className: NamedClass, name: string): void {
  refuseTaken(draft, className, name);
  create(draft, className, name);
}

export function setActivity(draft: Draft, edit: EditOf<'set-activity'>): void {
  const nodes = forEditing(draft, 'Activity', edit.name);
  if (edit.private !== undefined) assign(draft, nodes, 'private', literals(edit.private));
  if (edit.topics) assignTopics(draft, nodes, 'topic', edit.topics);
  if (edit.place !== undefined)
    assign(draft, nodes, 'place', edit.place ? [draft.refer('Place', edit.place)] : []);
  if (edit.rename) rename(draft, 'Activity', nodes, edit.name, edit.rename);
}

/**
 * Gives a slot's first activity another name. A new name takes the needs and the private mark along: the activity is
 * renamed, or copied if other slots have it too. The name of an activity that exists makes the slot one of that activity.
 */
export function nameSlot(
  draft: Draft,
  { index, name }: EditOf<'name-slot'>,
  followed: readonly Slot[],
): void {
  const slot = slotAt(draft, index);
  const [oldName = '', ...rest] = slot.activities;
  const old = draft.profile.activities.find((each) => each.name === oldName);
  const isOld = (each: string): boolean => normalName(each) === normalName(oldName);
  const isShared = [...draft.profile.slots, ...followed].some(
    (each) => each !== slot && each.activities.some(isOld),
  );
  const isNew = draft.aliases('Activity', name).length === 0;
  if (isOld(name) || (isNew && !isShared)) {
    rename(draft, 'Activity', describedBy(draft, 'Activity', oldName), oldName, name);
    return;
  }
  const hasContent = old && (old.private || old.place || old.topics.length + needsOf(old).length > 0);
  if (isNew && hasContent) draft.append(describeActivity({ ...old, name, confidence: undefined }));
  setSlot(draft, { index, activities: [name, ...rest] });
  if (!isShared && !hasContent) removeNamed(draft, 'Activity', oldName);
}

export function removeActivity(draft: Draft, { name }: EditOf<'remove-activity'>): void {
  leaveSlots(draft, name);
  removeNamed(draft, 'Activity', name);
}

export function setPlace(draft: Draft, { name, rename: to, at, radiusMetres }: EditOf<'set-place'>): void {
  const nodes = forEditing(draft, 'Place', name);
  if (at !== undefined) {
    assign(draft, nodes, 'lat', literals(at?.lat));
    assign(draft, nodes, 'long', literals(at?.lon));
  }
  if (radiusMetres !== undefined) assign(draft, nodes, 'radiusMetres', literals(radiusMetres));
  if (to) rename(draft, 'Place', nodes, name, to);
}

export function addNeed(draft: Draft, { name, query }: EditOf<'add-need'>): void {
  const whole = (text: string | undefined): string | undefined => {
    const term = parseTerm(text, draft.profile.prefixes);
    return term === null ? undefined : isLiteral(term) ? term : `<${term}>`;
  };
  const terms = { subject: whole(query.subject), predicate: whole(query.predicate) };
  draft.add(
    forEditing(draft, 'Activity', name)[0],
    'needs',
    describeNeed({ query: { ...query, ...terms }, standing: false }),
  );
}

export function removeFile(draft: Draft, { name, path }: EditOf<'remove-file'>): void {
  for (const node of describedBy(draft, 'Activity', name)) {
    for (const term of draft.values(node, 'file'))
      if (readPath(textOf(term)) === path) draft.unlink(node, 'file', term);
  }
}

/** A page is its address alone, or a node with a `url` and a `depth`. */
export function removePage(draft: Draft, { name, url }: EditOf<'remove-page'>): void {
  for (const node of describedBy(draft, 'Activity', name)) {
    for (const page of draft.values(node, 'page')) {
      if (parsePageUrl(textOf(draft.values(page, 'url')[0] ?? page)) === url)
        draft.unlink(node, 'page', page);
    }
  }
}

export function removeNeed(draft: Draft, { name, index }: EditOf<'remove-need'>): void {
  const need = draft.profile.activities.find((activity) => activity.name === name)?.needs[index];
  if (!need) throw new InputError('that need is no longer in the profile');
  for (const node of describedBy(draft, 'Activity', name))
    draft.unlink(node, 'needs', draft.nodeOf(need) as Term);
}

export function setOwner(draft: Draft, { name, zone, likes, dislikes }: EditOf<'set-owner'>): void {
  const node = draft.owner();
  if (name !== undefined) draft.set(node, 'name', literals(name || undefined));
  if (zone) draft.set(node, 'zone', literals(zone));
  if (likes) assignTopics(draft, [node], 'likes', likes);
  if (dislikes) assignTopics(draft, [node], 'dislikes', dislikes);
}
