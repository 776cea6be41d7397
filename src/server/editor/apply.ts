import type { Draft } from '../../profile/write/draft.js';
import {
  addFile,
  addNamed,
  addNeed,
  addPage,
  removeActivity,
  removeFile,
  removeNeed,
  removePage,
  removePlace,
  setActivity,
  setNeed,
  setOwner,
  setPlace,
} from './apply-named.js';
import { addOneOff, addSlot, moveSlot, removeSlot, setSlot, splitSlot } from './apply-slots.js';
import type { Edit, EditOf } from './edits.js';

const APPLY: { readonly [Kind in Edit['kind']]: (draft: Draft, edit: EditOf<Kind>) => void } = {
  'add-slot': addSlot,
  'add-one-off': addOneOff,
  'set-slot': setSlot,
  'move-slot': moveSlot,
  'split-slot': splitSlot,
  'remove-slot': removeSlot,
  'add-activity': (draft, { name }) => addNamed(draft, 'Activity', name),
  'set-activity': setActivity,
  'remove-activity': removeActivity,
  'add-need': addNeed,
  'set-need': setNeed,
  'remove-need': removeNeed,
  'add-file': addFile,
  'remove-file': removeFile,
  'add-page': addPage,
  'remove-page': removePage,
  'add-place': (draft, { name }) => addNamed(draft, 'Place', name),
  'set-place': setPlace,
  'remove-place': removePlace,
  'set-owner': setOwner,
};

/** Makes one change to a profile's Turtle, touching only the triples concerned. It uses up the draft. */
export function applyEdit(draft: Draft, edit: Edit): Draft {
  (APPLY[edit.kind] as (draft: Draft, edit: Edit) => void)(draft, edit);
  return draft.finish();
}
