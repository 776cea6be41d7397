import { LimitError } from '../../../model/errors.js';
import type { Reason } from '../../../model/reason.js';
import type { Activity, Occurrence, Profile } from '../../../profile/model.js';
import { Schedule } from '../../../profile/schedule.js';
import { activityNamed } from '../../context/needs.js';
import type { OwnerContext } from '../../context/owner-context.js';
import type { Item, Need, NeedKind } from './item.js';

const MAX_NEEDS = 10_000;
const schedules = new WeakMap<Profile, Schedule>();

/** Learned slots are guesses, and so make no needs. */
export function declaredSchedule(profile: Profile): Schedule {
  const schedule =
    schedules.get(profile) ??
    new Schedule({ ...profile, slots: profile.slots.filter(({ confidence }) => confidence === undefined) });
  schedules.set(profile, schedule);
  return schedule;
}

/** One activity in one slot. */
export interface Engagement {
  readonly activity: Activity;
  readonly slot: Occurrence;
  readonly utility: number;
  readonly reason: Reason;
}

/** What the owner has written down for a span: sooner ones first, and of those at one time the more useful. */
export function engagementsBetween(
  { profile, assessment }: OwnerContext,
  from: number,
  until: number,
): Engagement[] {
  const assessed = new Map(assessment.activities.map((each) => [each.name, each]));
  const found: Engagement[] = [];
  for (const slot of until > from ? declaredSchedule(profile).between(from, until) : []) {
    for (const activity of slot.activities.flatMap((name) => activityNamed(profile, name) ?? [])) {
      const { name } = activity;
      const { utility = 0, trigger, rule } = assessed.get(name) ?? {};
      const period = { start: slot.start, end: slot.end };
      const reason: Reason = {
        kind: 'needs',
        text: `"${name}" needs it`,
        activity: name,
        rule: trigger ?? rule,
        slot: period,
      };
      found.push({ activity, slot, utility, reason });
    }
  }
  const startOf = ({ slot }: Engagement): number => Math.max(from, slot.start);
  return found.sort((a, b) => startOf(a) - startOf(b) || b.utility - a.utility);
}

export function needOf(
  context: OwnerContext,
  { activity, slot, reason }: Engagement,
  kind: string,
  item: Item,
  claim: Need['claim'],
): Need {
  const isPrivate = context.isPrivateWant(item.query, activity.name);
  return { id: `${kind} ${item.name}`, kind, item, claim, reason, slot, private: isPrivate };
}

export async function declaredNeeds(
  context: OwnerContext,
  kinds: Iterable<NeedKind>,
  engagements: readonly Engagement[],
): Promise<Need[]> {
  const needs: Need[] = [];
  for (const engagement of engagements) {
    for (const kind of kinds) {
      const items = await kind.itemsOf(engagement.activity, engagement.slot);
      for (const item of new Map(items.map((each) => [each.name, each])).values())
        needs.push(needOf(context, engagement, kind.name, item, 'needed'));
    }
    if (needs.length > MAX_NEEDS)
      throw new LimitError(`that span has over the limit of ${MAX_NEEDS} needs; pack a shorter one`);
  }
  return needs;
}

/** An item is private for all who need it, if it is for any. */
export function withSharedPrivacy(needs: readonly Need[]): Need[] {
  const privateIds = new Set(needs.filter((need) => need.private).map(({ id }) => id));
  return needs.map((need) => (privateIds.has(need.id) ? { ...need, private: true } : need));
}
