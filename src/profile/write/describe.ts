import type { PageRequest } from '../../formats/page-url.js';
import { literal, parseTerm, RDF, type Term } from '../../model/terms.js';
import type { Activity, Need, ProfilePlace, WeeklySlot } from '../model.js';
import { type ClassName, dp, type Property, predicateFor } from '../vocabulary.js';
import { formatClock, formatDays } from '../week.js';
import type { Description, Value } from './compose.js';

export const TYPE = `${RDF}type`;

type Plain = string | number | boolean | undefined;

/** The literals for some plain values, leaving out what is absent or false. */
export function literals(...values: readonly Plain[]): Term[] {
  return values.flatMap((value) => (value === undefined || value === false ? [] : [literal(value)]));
}

function describe(
  className: ClassName | undefined,
  values: Partial<Record<Property, Plain | readonly Value[]>>,
): Description {
  const said = Object.entries(values).map(
    ([property, value]) =>
      [predicateFor(property as Property), typeof value === 'object' ? value : literals(value)] as const,
  );
  return { properties: [[TYPE, className ? [dp(className)] : []], ...said] };
}

/** `refer` gives the term that stands for an activity or a place. */
export function describeSlot(
  slot: Omit<WeeklySlot, 'kind'>,
  refer: (className: 'Activity' | 'Place', name: string) => Term,
): Description {
  return describe('Slot', {
    days: formatDays(slot.weekdays),
    start: formatClock(slot.startSecond),
    end: formatClock(slot.endSecond),
    activity: slot.activities.map((name) => refer('Activity', name)),
    place: slot.place === undefined ? [] : [refer('Place', slot.place)],
    confidence: slot.confidence,
  });
}

/** A slot as it is written: each value is the text of its property, such as `2026-03-02T09:30` or `Mon-Fri`. */
export interface SlotText {
  readonly start: string;
  readonly end?: string | undefined;
  readonly days?: string | undefined;
  readonly repeat?: string | undefined;
  readonly zone?: string | undefined;
  readonly place?: string | undefined;
}

export function describeSlotText(
  { start, end, days, repeat, zone, place }: SlotText,
  activities: readonly string[],
  refer: (className: 'Activity' | 'Place', name: string) => Term,
): Description {
  const activity = activities.map((name) => refer('Activity', name));
  return describe('Slot', {
    days,
    start,
    end,
    zone,
    repeat,
    activity,
    place: place === undefined ? [] : [refer('Place', place)],
  });
}

export function describeActivity(activity: Pick<Activity, 'name'> & Partial<Activity>): Description {
  const { name, place, confidence, needs = [], files = [], pages = [], sparql = [], topics = [] } = activity;
  return describe('Activity', {
    name,
    private: activity.private,
    place,
    confidence,
    topic: topics.flatMap((topic) => literals(topic)),
    needs: needs.map(describeNeed),
    file: files.flatMap((path) => literals(path)),
    page: pages.map(describePage),
    sparql: sparql.flatMap((query) => literals(query)),
  });
}

export function describePage({ url, depth }: PageRequest): Value {
  return depth === 0 ? literal(url) : describe(undefined, { url, depth });
}

export function describePlace({
  name,
  at,
  radiusMetres,
  confidence,
}: Pick<ProfilePlace, 'name'> & Partial<ProfilePlace>): Description {
  return describe('Place', { name, lat: at?.lat, long: at?.lon, radiusMetres, confidence });
}

export function describeNeed({ query, standing, confidence }: Need): Description {
  const term = (text: string | null | undefined): Term[] => [parseTerm(text)].filter((each) => each !== null);
  return describe(undefined, {
    subject: term(query.subject),
    predicate: term(query.predicate),
    object: term(query.object),
    category: query.category,
    k: query.k,
    radiusMetres: query.radiusMetres,
    by: query.by === 'road' ? query.by : undefined,
    in: query.in,
    lat: query.at?.lat,
    long: query.at?.lon,
    standing,
    confidence,
  });
}
