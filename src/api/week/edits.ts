import * as z from 'zod';
import { MAX_PAGE_DEPTH } from '../../formats/page-url.js';
import { InputError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { MAX_RADIUS_METRES } from '../../profile/read/queries.js';
import { DAY_SECONDS } from '../../profile/week.js';

const MAX_MOVE_DAYS = 30_000;
const TOO_FAR = 'that date is too far away; check its year';

/** The page shows a refusal's message under the field at fault, so each is worded for a form. */
const between = (least: number, most: number, what: string) => {
  const error = `${what} is a number from ${least} to ${most.toLocaleString('en')}`;
  return z.number({ error }).min(least, error).max(most, error);
};

const text = z.string().trim().max(LIMITS.termCharacters, 'this is too long');
const name = text.min(1, 'this cannot be empty');
const radiusMetres = between(1, MAX_RADIUS_METRES, 'a radius').optional();
const point = z.object({ lat: between(-90, 90, 'a latitude'), lon: between(-180, 180, 'a longitude') });
const index = z.number().int().min(0);
const weekday = z.number().int().min(1).max(7);
const weekdays = z.array(weekday).min(1, 'a slot needs at least one day').max(7);
const second = z.number().int().min(0).lt(DAY_SECONDS);
const shift = z
  .number()
  .int()
  .min(-7 * DAY_SECONDS)
  .max(7 * DAY_SECONDS);
const activities = z.array(name).min(1, 'a slot needs an activity');
/** The name of a place; empty for none. */
const place = text.optional();

const query = z.object({
  subject: text.optional(),
  predicate: text.optional(),
  category: name.optional(),
  k: between(1, LIMITS.nearestK, 'a count').int('a count is a whole number').optional(),
  radiusMetres,
  in: name.optional(),
});

const edit = <Kind extends string, Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) =>
  z.object({ kind: z.literal(kind), ...shape });

/** What the page's controls can do. A slot or a need is named by its index in the profile being edited. */
const editSchema = z.discriminatedUnion('kind', [
  edit('add-slot', { weekdays, startSecond: second, endSecond: second, activities }),
  edit('add-one-off', { date: z.iso.date(), startSecond: second, endSecond: second, activities }),
  edit('set-slot', { index, weekdays: weekdays.optional(), activities: activities.optional(), place }),
  edit('name-slot', { index, name }),
  // A move is relative, so that key presses add up while the page waits for a reply.
  edit('move-slot', {
    index,
    weekday,
    days: z.number().int().min(-MAX_MOVE_DAYS, TOO_FAR).max(MAX_MOVE_DAYS, TOO_FAR),
    startSeconds: shift,
    endSeconds: shift,
  }),
  // With `keep`, the occurrence that starts at this time becomes a one-off, which can be changed by itself.
  edit('skip-occurrence', { index, time: z.number().int().min(-1e14).max(1e14), keep: z.boolean() }),
  edit('remove-slot', { index }),
  edit('add-activity', { name }),
  edit('set-activity', {
    name,
    rename: name.optional(),
    private: z.boolean().optional(),
    topics: z.array(name).optional(),
    place,
  }),
  edit('remove-activity', { name }),
  edit('add-need', { name, query }),
  edit('remove-need', { name, index }),
  edit('add-file', { name, path: name }),
  edit('remove-file', { name, path: z.string() }),
  edit('add-page', { name, url: name, depth: between(0, MAX_PAGE_DEPTH, 'a depth').default(0) }),
  edit('remove-page', { name, url: z.string() }),
  edit('add-place', { name }),
  edit('set-place', {
    name,
    rename: name.optional(),
    at: point.nullable().optional(),
    radiusMetres,
  }),
  edit('remove-place', { name }),
  edit('set-owner', {
    name: text.optional(),
    zone: name.optional(),
    likes: z.array(name).optional(),
    dislikes: z.array(name).optional(),
  }),
]);

export type Edit = z.infer<typeof editSchema>;
export type EditOf<Kind extends Edit['kind']> = Extract<Edit, { kind: Kind }>;

export function parseEdit(value: unknown): Edit {
  const { data, error } = editSchema.safeParse(value);
  if (data) return data;
  throw new InputError(error.issues[0]?.message ?? error.message);
}
