import { LimitError } from '../../model/errors.js';
import type { Activity, Occurrence, Profile } from '../../profile/model.js';
import { Schedule } from '../../profile/schedule.js';
import { activityNamed } from '../context/needs.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { Reason } from '../reports.js';
import type { NeedKind, PackItem } from './types.js';

const MAX_NEEDS = 10_000;
const schedules = new WeakMap<Profile, Schedule>();

/** One item, as one activity needs it in one slot. */
export interface SlotNeed {
  /** The same for one item in every slot. */
  readonly id: string;
  readonly kind: string;
  readonly item: PackItem;
  readonly activity: Activity;
  readonly slot: Occurrence;
  /** Whether any private activity in the span needs it. */
  readonly private: boolean;
}

/** Learned slots are guesses, and so are left to the prefetcher. */
export function declaredSchedule(profile: Profile): Schedule {
  const schedule =
    schedules.get(profile) ??
    new Schedule({ ...profile, slots: profile.slots.filter(({ confidence }) => confidence === undefined) });
  schedules.set(profile, schedule);
  return schedule;
}

/** The declared needs of the slots in a span: sooner ones first, and of those at one time the more useful. */
export async function needsBetween(
  { profile, assessment }: OwnerContext,
  kinds: readonly NeedKind[],
  from: number,
  until: number,
): Promise<SlotNeed[]> {
  const found: Omit<SlotNeed, 'private'>[] = [];
  for (const slot of declaredSchedule(profile).between(from, until)) {
    for (const activity of slot.activities.flatMap((name) => activityNamed(profile, name) ?? [])) {
      for (const kind of kinds) {
        const items = new Map((await kind.itemsOf(activity, slot)).map((item) => [item.name, item]));
        for (const [name, item] of items)
          found.push({ id: `${kind.name} ${name}`, kind: kind.name, item, activity, slot });
      }
      if (found.length > MAX_NEEDS)
        throw new LimitError(`that span has over the limit of ${MAX_NEEDS} needs; pack a shorter one`);
    }
  }
  const privateIds = new Set(found.filter(({ activity }) => activity.private).map(({ id }) => id));
  const utilities = new Map(assessment.activities.map(({ name, utility }) => [name, utility]));
  const utilityOf = ({ activity }: SlotNeed): number => utilities.get(activity.name) ?? 0;
  const startOf = ({ slot }: SlotNeed): number => Math.max(from, slot.start);
  return found
    .map((need) => ({ ...need, private: privateIds.has(need.id) }))
    .sort((a, b) => startOf(a) - startOf(b) || utilityOf(b) - utilityOf(a));
}

export function reasonFor({ activity: { name }, slot: { start, end } }: SlotNeed): Reason {
  return { kind: 'needs', text: `"${name}" needs it`, activity: name, slot: { start, end } };
}
