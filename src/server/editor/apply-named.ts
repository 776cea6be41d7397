import { parsePageUrl } from '../../formats/page-url.js';
import { InputError } from '../../model/errors.js';
import { normalName } from '../../model/query.js';
import { isLiteral, literal, parseTerm, type Term, textOf } from '../../model/terms.js';
import type { Need } from '../../profile/model.js';
import { readPath } from '../../profile/read/needs.js';
import type { Property } from '../../profile/vocabulary.js';
import { addToProfile } from '../../profile/write/add.js';
import { describeActivity, describeNeed, describePlace, literals } from '../../profile/write/describe.js';
import type { Draft, NamedClass } from '../../profile/write/draft.js';
import { leaveSlots } from './apply-slots.js';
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
  const aliases = draft.aliases(className, name);
  if (aliases.length === 0)
    throw new InputError(`the ${PROPERTY_OF[className]} "${name}" is no longer in the profile`);
  return aliases.filter((term) => !isLiteral(term));
}

/** The nodes of something that is about to change, which makes it written. A name in quotes gets a node. */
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

function remove(draft: Draft, className: NamedClass, name: string): void {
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

export function removeActivity(draft: Draft, { name }: EditOf<'remove-activity'>): void {
  leaveSlots(draft, name);
  remove(draft, 'Activity', name);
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

export function removePlace(draft: Draft, { name }: EditOf<'remove-place'>): void {
  remove(draft, 'Place', name);
}

export function addNeed(draft: Draft, { name, query }: EditOf<'add-need'>): void {
  const whole = (text: string | undefined): string | undefined => {
    const term = parseTerm(text, draft.profile.prefixes);
    return term === null ? undefined : isLiteral(term) ? term : `<${term}>`;
  };
  const terms = {
    subject: whole(query.subject),
    predicate: whole(query.predicate),
    object: whole(query.object),
  };
  draft.add(
    forEditing(draft, 'Activity', name)[0],
    'needs',
    describeNeed({ query: { ...query, ...terms }, standing: false }),
  );
}

export function addFile(draft: Draft, { name, path }: EditOf<'add-file'>): void {
  addToProfile(draft, { activity: name, files: [path] });
}

export function removeFile(draft: Draft, { name, path }: EditOf<'remove-file'>): void {
  for (const node of describedBy(draft, 'Activity', name)) {
    for (const term of draft.values(node, 'file'))
      if (readPath(textOf(term)) === path) draft.unlink(node, 'file', term);
  }
}

export function addPage(draft: Draft, { name, url, depth }: EditOf<'add-page'>): void {
  addToProfile(draft, { activity: name, pages: [{ url, depth }] });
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

function findNeed(draft: Draft, name: string, index: number): { need: Need; node: Term; owners: Term[] } {
  const need = draft.profile.activities.find((activity) => activity.name === name)?.needs[index];
  if (!need) throw new InputError('that need is no longer in the profile');
  const node = draft.nodeOf(need) as Term;
  return {
    need,
    node,
    owners: describedBy(draft, 'Activity', name).filter((each) => draft.values(each, 'needs').includes(node)),
  };
}

export function setNeed(draft: Draft, { name, index, standing }: EditOf<'set-need'>): void {
  const { need, node, owners } = findNeed(draft, name, index);
  const isBare = need.query.subject === `<${node}>` || isLiteral(node);
  if (isBare)
    for (const owner of owners) draft.replace(owner, 'needs', node, describeNeed({ ...need, standing }));
  else {
    draft.set(node, 'standing', literals(standing));
    draft.set(node, 'confidence', []);
  }
}

export function removeNeed(draft: Draft, { name, index }: EditOf<'remove-need'>): void {
  const { node, owners } = findNeed(draft, name, index);
  for (const owner of owners) draft.unlink(owner, 'needs', node);
}

export function setOwner(draft: Draft, { name, zone, likes, dislikes }: EditOf<'set-owner'>): void {
  const node = draft.owner();
  if (name !== undefined) draft.set(node, 'name', literals(name || undefined));
  if (zone) draft.set(node, 'zone', literals(zone));
  if (likes) assignTopics(draft, [node], 'likes', likes);
  if (dislikes) assignTopics(draft, [node], 'dislikes', dislikes);
}
