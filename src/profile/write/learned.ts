import { isLiteral, literal, type Term } from '../../model/terms.js';
import { isWritten } from '../learn/written.js';
import { mergeProfiles } from '../learn.js';
import type { Profile } from '../model.js';
import { propertyOf } from '../vocabulary.js';
import type { Description } from './compose.js';
import { describeActivity, describePlace, describeSlot, TYPE } from './describe.js';
import { Draft, type NamedClass } from './draft.js';

const HEADING =
  'Learned. The next "daypack profile learn" replaces whatever has a dp:confidence; remove that to keep it.';

/**
 * Replaces the learned statements of a profile's Turtle with those that `learn` makes, given the written ones.
 * They go at the end, in statements of their own: no written statement is added to.
 */
export function relearn(
  text: string,
  learn: (written: Profile) => Profile,
  file?: string,
): { text: string; learned: Profile } {
  const draft = new Draft(withoutLearned(text, file), file);
  const written = draft.profile;
  const news = learn(written);
  const merged = mergeProfiles(written, news);
  const known = new Set(written.activities.map(({ name }) => name));
  const learned = {
    ...news,
    places: merged.places.filter((place) => !written.places.includes(place)),
    slots: merged.slots.filter((slot) => !written.slots.includes(slot)),
    activities: merged.activities.flatMap((activity) => {
      const needs = activity.needs.filter((need) => !isWritten(need));
      if (!known.has(activity.name)) return [activity];
      return needs.length > 0 ? [{ ...activity, needs, place: undefined }] : [];
    }),
  };
  const descriptions: Description[] = [
    ...learned.places.map(describePlace),
    ...learned.activities.map(describeActivity),
    ...learned.slots.flatMap((slot) =>
      slot.kind === 'weekly' ? [describeSlot(slot, (_, name) => literal(name))] : [],
    ),
  ];
  // Learned hours mean nothing without their zone.
  if (descriptions.length > 0) draft.owner(news.zone);
  for (const [index, description] of descriptions.entries())
    draft.append(description, index === 0 ? HEADING : undefined);
  return { text: draft.finish().text, learned };
}

function withoutLearned(text: string, file: string | undefined): string {
  const draft = new Draft(text, file);
  const { document, profile } = draft;
  const nodesOf = (className: NamedClass, name: string): Term[] =>
    draft.aliases(className, name).filter((term) => !isLiteral(term));
  const isLearned = (node: Term): boolean => draft.values(node, 'confidence').length > 0;
  const saysOnly = (node: Term, properties: readonly (string | undefined)[]): boolean =>
    document.referrers(node).length === 0 &&
    document
      .predicates(node)
      .every((predicate) => predicate === TYPE || properties.includes(propertyOf(predicate)));

  for (const slot of profile.slots) if (!isWritten(slot)) draft.remove(draft.nodeOf(slot) as Term);
  for (const { name } of profile.activities) {
    for (const node of nodesOf('Activity', name)) {
      const needs = draft.values(node, 'needs').filter(isLearned);
      for (const need of needs) document.removeNode(need);
      const isCarrier =
        needs.length > 0 && node.startsWith('_:') && draft.aliases('Activity', name).length > 1;
      if (
        isLearned(node)
          ? saysOnly(node, ['name', 'place', 'confidence'])
          : isCarrier && saysOnly(node, ['name'])
      )
        draft.remove(node);
      // The owner has added to it, which makes it theirs.
      else draft.set(node, 'confidence', []);
    }
  }
  for (const { name } of profile.places) {
    const inUse = draft.aliases('Place', name).some((term) => draft.referrers(term, 'place').length > 0);
    for (const node of nodesOf('Place', name).filter(isLearned)) {
      if (!inUse && saysOnly(node, ['name', 'lat', 'long', 'radiusMetres', 'confidence'])) draft.remove(node);
      else draft.set(node, 'confidence', []);
    }
  }
  const [before = '', after = ''] = document.toString().split(`# ${HEADING}`);
  return after === '' ? before : before.trimEnd() + after;
}
