import type { Slot } from '../../profile/model.js';
import { addToProfile } from '../../profile/write/add.js';
import type { Draft } from '../../profile/write/draft.js';
import {
  addNamed,
  addNeed,
  nameSlot,
  removeActivity,
  removeFile,
  removeNamed,
  removeNeed,
  removePage,
  setActivity,
  setOwner,
  setPlace,
} from './apply-named.js';
import { addOneOff, addSlot, moveSlot, removeSlot, setSlot, skipOccurrence } from './apply-slots.js';
import type { Edit, EditOf } from './edits.js';

type Apply<Given> = (draft: Draft, edit: Given, followed: readonly Slot[]) => void;

const APPLY: { readonly [Kind in Edit['kind']]: Apply<EditOf<Kind>> } = {
  'add-slot': addSlot,
  'add-one-off': addOneOff,
  'set-slot': setSlot,
  'name-slot': nameSlot,
  'move-slot': moveSlot,
  'skip-occurrence': skipOccurrence,
  'remove-slot': removeSlot,
  'add-activity': (draft, { name }) => addNamed(draft, 'Activity', name),
  'set-activity': setActivity,
  'remove-activity': removeActivity,
  'add-need': addNeed,
  'remove-need': removeNeed,
  'add-file': (draft, { name, path }) => addToProfile(draft, { activity: name, files: [path] }),
  'remove-file': removeFile,
  'add-page': (draft, { name, url, depth }) =>
    addToProfile(draft, { activity: name, pages: [{ url, depth }] }),
  'remove-page': removePage,
  'add-place': (draft, { name }) => addNamed(draft, 'Place', name),
  'set-place': setPlace,
  'remove-place': (draft, { name }) => removeNamed(draft, 'Place', name),
  'set-owner': setOwner,
};

/**
 * Makes one change to a profile's Turtle, touching only the triples concerned. The draft cannot be used afterwards.
 * `followed` has the slots from elsewhere, such as a calendar's events, which also get their needs from this profile.
 */
export function applyEdit(draft: Draft, edit: Edit, followed: readonly Slot[] = []): Draft {
  (APPLY[edit.kind] as Apply<Edit>)(draft, edit, followed);
  return draft.finish();
}
