import * as z from 'zod';
import { LIMITS } from '../../model/limits.js';
import { pointSchema } from '../../model/place.js';
import { DAY_SECONDS } from '../../profile/week.js';

const MAX_MOVE_DAYS = 30_000;

const text = z.string().trim().max(LIMITS.termCharacters);
const name = text.min(1, 'give a name');
const index = z.number().int().min(0);
const weekday = z.number().int().min(1).max(7);
const weekdays = z.array(weekday).min(1, 'a slot needs a day').max(7);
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
  object: text.optional(),
  category: name.optional(),
  k: z.number().optional(),
  radiusMetres: z.number().optional(),
  in: name.optional(),
});

const edit = <Kind extends string, Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) =>
  z.object({ kind: z.literal(kind), ...shape });

/** What the page's controls can do. A slot or a need is named by its index in the profile being edited. */
export const editSchema = z.discriminatedUnion('kind', [
  edit('add-slot', { weekdays, startSecond: second, endSecond: second, activities }),
  edit('add-one-off', { date: z.iso.date(), startSecond: second, endSecond: second, activities }),
  edit('set-slot', { index, weekdays: weekdays.optional(), activities: activities.optional(), place }),
  // Relative, so that key presses add up while the page waits for a reply.
  edit('move-slot', {
    index,
    weekday,
    days: z.number().int().min(-MAX_MOVE_DAYS).max(MAX_MOVE_DAYS),
    startSeconds: shift,
    endSeconds: shift,
  }),
  edit('split-slot', { index, weekday }),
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
  edit('set-need', { name, index, standing: z.boolean() }),
  edit('remove-need', { name, index }),
  edit('add-file', { name, path: name }),
  edit('remove-file', { name, path: z.string() }),
  edit('add-page', { name, url: name, depth: z.number() }),
  edit('remove-page', { name, url: z.string() }),
  edit('add-place', { name }),
  edit('set-place', {
    name,
    rename: name.optional(),
    at: pointSchema.nullable().optional(),
    radiusMetres: z.number().optional(),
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
