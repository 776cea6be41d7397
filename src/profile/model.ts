import type { PageRequest } from '../formats/page-url.js';
import type { Point } from '../model/place.js';
import type { QueryInput } from '../model/query.js';
import type { Prefixes } from '../model/terms.js';

/** What the agent knows of its owner. Plain data that never changes: an edit makes a new one. */
export interface Profile {
  readonly name?: string;
  /** In lower case. */
  readonly emails?: readonly string[];
  /** An IANA zone; the machine's if the file names none. */
  readonly zone: string;
  readonly prefixes: Prefixes;
  readonly activities: readonly Activity[];
  readonly slots: readonly Slot[];
  readonly places: readonly ProfilePlace[];
  /** Topics, in lower case, as `namesOfQuery` gives them. */
  readonly likes: readonly string[];
  readonly dislikes: readonly string[];
  readonly beliefs?: readonly BeliefSource[];
}

/** A fact for rules: the text of the first object in the fresh cached answer to the query. */
export interface BeliefSource {
  readonly name: string;
  readonly query: QueryInput;
}

/** Set on statements that were learned, not written: 0 to 1. */
interface Learnable {
  readonly confidence?: number;
}

export interface Activity extends Learnable {
  /** Unique in the profile. It also counts as one of the activity's topics. */
  readonly name: string;
  readonly private: boolean;
  readonly needs: readonly Need[];
  /** Paths of provided files, such as `course/week3/slides.pdf`, in NFC. A folder means all under it. */
  readonly files?: readonly string[];
  readonly pages?: readonly PageRequest[];
  /** SPARQL queries, each with the profile's prefixes declared in its text. */
  readonly sparql?: readonly string[];
  /** In lower case, as `namesOfQuery` gives them. */
  readonly topics: readonly string[];
  /** The name of the place where it happens, unless its slot names another. */
  readonly place?: string;
}

export interface Need extends Learnable {
  /** With whole IRIs in angle brackets. A place query without `at` is asked at the slot's place. */
  readonly query: QueryInput;
  /** Subscribed to for the length of the activity. */
  readonly standing: boolean;
}

export interface ProfilePlace extends Learnable {
  readonly name: string;
  readonly at?: Point;
  readonly radiusMetres: number;
}

/** What a slot has from its calendar event. The title is its activity, and the location its place. */
interface EventDetails {
  /** Stands for the event's UID, so it is the same for all its instances, whatever their titles and times. */
  readonly series?: string;
  /** The organizer and the attendees but the owner, each as `Name <address>` or as one of the two. */
  readonly guests?: readonly string[];
  /** The lines of its description, its attachments' names, and a title or location that names a file. */
  readonly mentions?: readonly string[];
  /** The addresses of web pages that it needs, from an event that the owner made or accepted. */
  readonly links?: readonly string[];
}

interface SlotBase extends Learnable, EventDetails {
  readonly activities: readonly string[];
  readonly place?: string;
}

/** The same wall-clock hours each week. An end at or before the start is on the next day. */
export interface WeeklySlot extends SlotBase {
  readonly kind: 'weekly';
  /** The days on which it starts: 1 is Monday, 7 Sunday. */
  readonly weekdays: readonly number[];
  /** Seconds after local midnight. */
  readonly startSecond: number;
  readonly endSecond: number;
}

/** A slot on a date, which may repeat. A wall time is the local time in `zone`, counted as if it were UTC. */
export interface DatedSlot extends SlotBase {
  readonly kind: 'dated';
  /** An IANA zone, or the rules of one as `formatZoneRules` writes them. */
  readonly zone: string;
  readonly startWall: number;
  readonly endWall: number;
  /** An iCalendar recurrence rule, such as `FREQ=MONTHLY;BYDAY=1MO`. */
  readonly repeat?: string;
  /**
   * The start from which the rules are counted, if not `startWall`. Every start that they give is moved by the
   * difference, which is how to say "the day after the first Monday".
   */
  readonly repeatFromWall?: number;
  /** Recurrence rules whose starts are left out. */
  readonly exceptRepeats?: readonly string[];
  /** Further starts. */
  readonly alsoWalls: readonly number[];
  /** Starts that are left out. */
  readonly exceptWalls: readonly number[];
  /** The midnights of days on which it does not start. */
  readonly exceptDayWalls: readonly number[];
}

export type Slot = WeeklySlot | DatedSlot;

/** One slot on one day. */
export interface Occurrence extends EventDetails {
  readonly start: number;
  readonly end: number;
  readonly activities: readonly string[];
  readonly place?: ProfilePlace;
}

export function emptyProfile(zone: string): Profile {
  return { zone, prefixes: {}, activities: [], slots: [], places: [], likes: [], dislikes: [] };
}
