import * as z from 'zod';
import { pointSchema } from '../../model/place.js';
import type { Disc } from '../../model/scope.js';
import { ANY_TOPIC } from '../../model/topics.js';
import { decodeUtf8, fromBase64, toBase64, utf8Length } from '../../util/bytes.js';
import { WIRE } from '../limits.js';
import { pathSchema, readJson } from './messages.js';

/** What an origin or a cache says that it has: its topics and, if it gives one, its extent. */
export interface Offer {
  readonly topics: ReadonlySet<string>;
  readonly areas?: readonly Disc[];
  readonly subjectFilter?: Uint8Array;
}

/** One origin's offers, by audience. */
export interface Offers {
  readonly public: Offer;
  /** All that it has for paired devices, the public part included. Left out if that is no more than `public`. */
  readonly paired?: Offer;
}

/** An origin that the announcer can reach. `path` starts with its next hop and ends with the origin. */
export interface Route {
  readonly path: readonly string[];
  readonly offers: Offers;
}

export const NO_OFFER: Offer = { topics: new Set() };
export const NO_OFFERS: Offers = { public: NO_OFFER };

export function hasTopics(offers: Offers): boolean {
  return offers.public.topics.size > 0 || (offers.paired?.topics.size ?? 0) > 0;
}

// An extent only saves requests, so one that cannot be read is ignored.
const areasSchema = z
  .array(z.object({ centre: pointSchema, radiusMetres: z.number().min(0) }))
  .max(WIRE.areas);
const filterSchema = z
  .string()
  .transform(fromBase64)
  .refine(({ length }) => length > 0 && length <= WIRE.subjectFilterBytes);

function offersSchema(maxTopicBytes: number) {
  const offer = z.object({
    topics: z
      .array(z.string())
      .max(WIRE.topics)
      .refine((list) => jsonBytes(list) <= maxTopicBytes, 'too many bytes of topics'),
    areas: areasSchema.optional().catch(undefined),
    subjects: filterSchema.optional().catch(undefined),
  });
  return offer.extend({ paired: offer.optional() });
}

const directSchema = offersSchema(WIRE.topicBytes);
const routesSchema = z.object({
  routes: z.array(offersSchema(WIRE.routeTopicBytes).extend({ path: pathSchema })),
});
type PlainOffers = z.infer<typeof directSchema>;

export function encodeOffers(offers: Offers): string {
  return JSON.stringify(offersToPlain(offers, WIRE.topicBytes));
}

export function decodeOffers(payload: Uint8Array): Offers {
  return readJson('an announcement', decodeUtf8(payload), (json) =>
    offersFromPlain(directSchema.parse(json)),
  );
}

/** One payload for each frame that the routes need. */
export function encodeRoutes(routes: readonly Route[]): string[] {
  const batches: string[][] = [];
  let batchBytes = Infinity;
  for (const { path, offers } of routes) {
    const text = JSON.stringify({ path, ...offersToPlain(offers, WIRE.routeTopicBytes) });
    // A batch is closed once it is half a frame, and no route is as long as the other half.
    if (batchBytes > WIRE.frameBytes / 2) {
      batches.push([]);
      batchBytes = 0;
    }
    batches.at(-1)?.push(text);
    batchBytes += utf8Length(text) + 1;
  }
  return batches.map((batch) => `{"routes":[${batch.join()}]}`);
}

export function decodeRoutes(payload: Uint8Array): Route[] {
  return readJson('an announcement', decodeUtf8(payload), (json) =>
    routesSchema.parse(json).routes.map((route) => ({ path: route.path, offers: offersFromPlain(route) })),
  );
}

/** The first release reads `topics` and skips the rest, so it sees the public offer only. */
function offersToPlain(offers: Offers, maxTopicBytes: number): object {
  const toPlain = ({ topics, areas, subjectFilter }: Offer): object => ({
    topics: announceable(topics, maxTopicBytes),
    areas: areas && areas.length <= WIRE.areas ? areas : undefined,
    subjects: subjectFilter && toBase64(subjectFilter),
  });
  return { ...toPlain(offers.public), paired: offers.paired && toPlain(offers.paired) };
}

function offersFromPlain(plain: PlainOffers): Offers {
  const fromPlain = ({ topics, areas, subjects }: Omit<PlainOffers, 'paired'>): Offer => ({
    topics: new Set(topics),
    areas,
    subjectFilter: subjects,
  });
  return { public: fromPlain(plain), paired: plain.paired && fromPlain(plain.paired) };
}

/** Topics as they are announced: in order, or "anything" if they are too many. */
function announceable(all: ReadonlySet<string>, maxBytes: number): string[] {
  if (all.size > WIRE.topics) return [ANY_TOPIC];
  const list = [...all].sort();
  return jsonBytes(list) > maxBytes ? [ANY_TOPIC] : list;
}

function jsonBytes(value: unknown): number {
  return utf8Length(JSON.stringify(value));
}
