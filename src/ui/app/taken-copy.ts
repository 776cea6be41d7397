import { isLiteral, textOf } from '../../model/terms.js';
import type { Profile } from '../../profile/model.js';
import { dp } from '../../profile/vocabulary.js';
import { TYPE } from '../../profile/write/describe.js';
import { Draft } from '../../profile/write/draft.js';

/**
 * An earlier release stored a copy of the home's profile, and imported calendars into it. Beside the plan that is now
 * followed, that copy would keep events that were deleted at home. That release had no editor, so the phone's own part
 * is just the calendars of which the home has no event.
 */
export function withoutTakenCopy(text: string, home: Profile): string {
  const draft = new Draft(text);
  const { document, profile } = draft;
  const homeEvents = new Set(home.slots.map(({ series }) => series));
  const ownEvents = new Set<string | undefined>();
  for (const calendar of document.subjects(TYPE, dp('Calendar'))) {
    const keys = document.objects(calendar, dp('imported')).flatMap((term) => textOf(term).split(' '));
    if (keys.some((key) => homeEvents.has(key))) document.removeNode(calendar);
    else for (const key of keys) ownEvents.add(key);
  }
  const nodes = [
    ...profile.slots.flatMap((slot) => (ownEvents.has(slot.series) ? [] : (draft.nodeOf(slot) ?? []))),
    ...profile.activities.flatMap(({ name }) => draft.aliases('Activity', name)),
  ];
  for (const node of nodes) if (!isLiteral(node)) draft.remove(node);
  // A text that describes nothing would be refused.
  draft.owner();
  return document.toString();
}
