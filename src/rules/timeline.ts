import type { Occurrence, Profile, ProfilePlace } from '../profile/model.js';
import { Schedule, type Series } from '../profile/schedule.js';
import { zoneNamed } from '../profile/zone.js';
import { DAY_MS } from '../util/clock.js';
import { foldName } from '../util/text.js';
import { MAX_UTILITY, MIN_UTILITY, type Situation } from './assessment.js';
import { type ActivityState, isWithin, type RuleContext, type TopicState, toldPlace } from './facts.js';

/** The nearness of the next activity. It leaves room for a rule to add to it and stay under a running one. */
const MAX_NEARNESS = 8;

/** Starts beyond this are left off the scale, or one event next year would make all of this week look near. */
export const NEARNESS_SPAN_MS = 8 * DAY_MS;

/** A slot's running or next occurrence, which stays so from `since` until it ends. */
interface Cursor {
  readonly series: Series;
  since: number;
  occurrence: Occurrence | undefined;
}

interface ActivityCursors extends Pick<ActivityState, 'name' | 'topics' | 'private' | 'place'> {
  readonly cursors: Cursor[];
}

const timelines = new WeakMap<Profile, Timeline>();

/** Places a profile's activities in time. Agents that share a profile share one, whatever their clocks say. */
export class Timeline {
  readonly preferences: readonly TopicState[];
  private readonly tracks: readonly ActivityCursors[];

  static of(profile: Profile): Timeline {
    let timeline = timelines.get(profile);
    if (!timeline) {
      timeline = new Timeline(profile);
      timelines.set(profile, timeline);
    }
    return timeline;
  }

  private constructor(private readonly profile: Profile) {
    const schedule = new Schedule(profile);
    const tracks = new Map<string, ActivityCursors>();
    for (const { name, topics, place, private: hidden } of profile.activities) {
      tracks.set(name, {
        name,
        topics: [foldName(name), ...topics],
        private: hidden,
        place: schedule.placeNamed(place),
        cursors: [],
      });
    }
    for (const series of schedule.series) {
      const cursor = { series, since: Infinity, occurrence: undefined };
      for (const name of series.slot.activities) tracks.get(name)?.cursors.push(cursor);
    }
    this.tracks = [...tracks.values()];
    const [likes, dislikes] = [new Set(profile.likes), new Set(profile.dislikes)];
    this.preferences = [...new Set([...likes, ...dislikes])].map((name) => ({
      name,
      liked: likes.has(name),
      disliked: dislikes.has(name),
    }));
  }

  contextAt(situation: Situation): RuleContext {
    const { now, location, beliefs } = situation;
    const activities = this.tracks.map((track) => stateOf(track, now));
    scaleNearness(activities, now);
    return {
      now,
      location,
      beliefs,
      activities,
      zone: zoneNamed(this.profile.zone),
      place: this.placeIn(situation),
    };
  }

  /** Of places within one another, the smallest. */
  private placeIn({ location, beliefs }: Situation): ProfilePlace | undefined {
    let found: ProfilePlace | undefined;
    for (const place of this.profile.places) {
      if (place.radiusMetres < (found?.radiusMetres ?? Infinity) && isWithin(place, location)) found = place;
    }
    const told = found ? undefined : toldPlace(beliefs);
    return told === undefined ? found : this.profile.places.find(({ name }) => foldName(name) === told);
  }
}

function stateOf(track: ActivityCursors, now: number): ActivityState {
  let slot: Occurrence | undefined;
  for (const cursor of track.cursors) {
    if (now < cursor.since || (cursor.occurrence && now >= cursor.occurrence.end)) {
      cursor.since = now;
      cursor.occurrence = cursor.series.endingAfter(now);
    }
    if (cursor.occurrence && (!slot || cursor.occurrence.start < slot.start)) slot = cursor.occurrence;
  }
  const active = slot !== undefined && slot.start <= now;
  return {
    name: track.name,
    topics: track.topics,
    private: track.private,
    place: slot?.place ?? track.place,
    slot,
    active,
    nearness: active ? MAX_UTILITY : MIN_UTILITY,
  };
}

/**
 * Min-max scaling of the starts, which gives the next activity MAX_NEARNESS and the farthest MIN_UTILITY:
 *
 *     nearness = MIN_UTILITY + (MAX_NEARNESS − MIN_UTILITY) × (last start − start) / (last start − first start)
 *
 * The present time cancels out, so the result holds until the next slot starts or ends. It follows the text of
 * Prabhu, Jolly and Bhatkar (2002), whose formula, read literally, would rank the farthest slot highest.
 */
function scaleNearness(activities: readonly ActivityState[], now: number): void {
  let first = Infinity;
  let last = -Infinity;
  for (const { slot, active } of activities) {
    if (!slot || active || slot.start > now + NEARNESS_SPAN_MS) continue;
    first = Math.min(first, slot.start);
    last = Math.max(last, slot.start);
  }
  for (const activity of activities) {
    if (!activity.slot || activity.active || activity.slot.start > last) continue;
    const share = last === first ? 1 : (last - activity.slot.start) / (last - first);
    activity.nearness = MIN_UTILITY + share * (MAX_NEARNESS - MIN_UTILITY);
  }
}
