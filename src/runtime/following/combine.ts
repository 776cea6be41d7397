import { normalName } from '../../model/query.js';
import type { Activity, DatedSlot, Profile, ProfilePlace, Slot, WeeklySlot } from '../../profile/model.js';
import { ICAL_DAYS } from '../../profile/repeat-rule.js';
import { DAY_MS, SECOND_MS } from '../../util/clock.js';

const A_MONDAY = Date.UTC(2024, 0, 1);

/**
 * A device's own profile together with one that it follows. Activities of the same name become one, with the needs of
 * both. An event that both have from a calendar is taken from the followed one, which keeps that calendar up to date.
 */
export function combineProfiles(own: Profile, followed: Profile): Profile {
  const zone = own.slots.length > 0 ? own.zone : followed.zone;
  const activities = byName([...followed.activities, ...own.activities], combineActivities);
  const places = byName(
    [...followed.places, ...own.places],
    (first, second): ProfilePlace => (second.at ? { ...second, name: first.name } : first),
  );
  // A slot must spell a name just as the activity or the place does.
  const respelt = <Named extends Slot | Activity>(named: Named): Named =>
    named.place === undefined ? named : { ...named, place: places.get(normalName(named.place))?.name };
  const followedSeries = new Set(followed.slots.map(({ series }) => series));
  const slots = [
    ...followed.slots.map((slot) =>
      slot.kind === 'weekly' && followed.zone !== zone ? inZone(slot, followed.zone) : slot,
    ),
    ...own.slots.filter(({ series }) => series === undefined || !followedSeries.has(series)),
  ].map((slot) => ({
    ...respelt(slot),
    activities: slot.activities.map((name) => activities.get(normalName(name))?.name ?? name),
  }));
  return {
    name: own.name ?? followed.name,
    emails: union(followed.emails, own.emails),
    zone,
    prefixes: { ...followed.prefixes, ...own.prefixes },
    activities: Array.from(activities.values(), respelt),
    slots: union(slots),
    places: [...places.values()],
    likes: union(followed.likes, own.likes),
    dislikes: union(followed.dislikes, own.dislikes),
    beliefs: union(followed.beliefs, own.beliefs),
  };
}

function combineActivities(first: Activity, second: Activity): Activity {
  return {
    ...first,
    private: first.private || second.private,
    needs: union(first.needs, second.needs),
    files: union(first.files, second.files),
    pages: union(first.pages, second.pages),
    sparql: union(first.sparql, second.sparql),
    topics: union(first.topics, second.topics),
    place: second.place ?? first.place,
  };
}

function byName<Item extends { readonly name: string }>(
  items: readonly Item[],
  combine: (first: Item, second: Item) => Item,
): Map<string, Item> {
  const found = new Map<string, Item>();
  for (const item of items) {
    const key = normalName(item.name);
    const first = found.get(key);
    found.set(key, first ? combine(first, item) : item);
  }
  return found;
}

function union<Item>(first: readonly Item[] = [], second: readonly Item[] = []): Item[] {
  return [...new Map([...first, ...second].map((item) => [JSON.stringify(item), item])).values()];
}

/** A weekly slot runs by its profile's zone, so in a profile of another zone it has to state its own. */
function inZone({ weekdays, startSecond, endSecond, ...rest }: WeeklySlot, zone: string): DatedSlot {
  const midnight = A_MONDAY + (Math.min(...weekdays) - 1) * DAY_MS;
  return {
    ...rest,
    kind: 'dated',
    zone,
    startWall: midnight + startSecond * SECOND_MS,
    endWall: midnight + endSecond * SECOND_MS + (endSecond > startSecond ? 0 : DAY_MS),
    repeat: `FREQ=WEEKLY;BYDAY=${weekdays.map((day) => ICAL_DAYS[day - 1])}`,
    alsoWalls: [],
    exceptWalls: [],
    exceptDayWalls: [],
  };
}
