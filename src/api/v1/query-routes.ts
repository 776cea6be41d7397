import Negotiator from 'negotiator';
import * as z from 'zod';
import type { Agent } from '../../agent/agent.js';
import type { QueryOptions } from '../../agent/options.js';
import type { Result } from '../../agent/reports.js';
import { InputError } from '../../model/errors.js';
import type { Routes } from '../call.js';
import { eventStream } from '../events.js';
import { operation } from '../operation.js';
import { HttpError } from '../refusal.js';
import { json, reply } from '../reply.js';
import { type NearDocument, nearDocument, queryDocument } from './documents.js';
import { optionParams, placeParams, queryInput, queryParams } from './query-params.js';
import { toJsonLd, toTurtle } from './rdf-output.js';
import { answerSchema, NO_PROVIDER, placesSchema, provenanceSchema } from './reply-schemas.js';

const FORMATS = new Map<string, (result: Result) => string>([
  ['application/json', (result) => JSON.stringify(queryDocument(result))],
  ['text/turtle', ({ quads }) => toTurtle(quads)],
  ['application/ld+json', ({ quads }) => JSON.stringify(toJsonLd(quads))],
]);

const NO_CATEGORY = 'give a category, such as pharmacy';
const categoryParam = z.string(NO_CATEGORY).regex(/\S/, NO_CATEGORY).describe('Such as pharmacy.');

type NearParams = z.infer<z.ZodObject<typeof placeParams>>;

export function queryRoutes(agent: Agent): Routes {
  return {
    'GET /v1/query': operation({
      id: 'query',
      summary: 'Ask for triples',
      params: { ...queryParams, ...optionParams },
      replies: {
        200: {
          description: 'The answer, in the form that Accept asks for.',
          headers: {
            'Daypack-Source': provenanceSchema.shape.source,
            'Daypack-Stale': z.boolean(),
            'Daypack-Provider': z.string(),
            'Daypack-Origins': z.string().describe('Peer ids, with commas between them.'),
            'Daypack-Complete': z.boolean(),
          },
          json: answerSchema,
          types: ['text/turtle', 'application/ld+json'],
        },
        503: NO_PROVIDER,
      },
      async handle({ params: { stale, activity, ...params }, call }) {
        const offered = [...FORMATS.keys()];
        const type = new Negotiator({ headers: { accept: call.header('accept') } }).mediaType(offered) ?? '';
        const write = FORMATS.get(type);
        if (!write) throw new HttpError(406, 'not-acceptable', `accept one of ${offered.join(', ')}`);
        const result = await agent.query(queryInput(params), {
          signal: call.signal,
          allowStale: stale,
          activity,
        });
        const headers = {
          vary: 'accept',
          'daypack-source': result.source,
          'daypack-stale': String(result.stale),
          'daypack-provider': encodeURIComponent(result.provider),
          'daypack-origins': result.origins.map(encodeURIComponent).join(', '),
          'daypack-complete': String(result.complete),
        };
        return reply(type, write(result), { headers });
      },
    }),

    'GET /v1/near': operation({
      id: 'near',
      summary: 'Ask for places',
      params: { ...placeParams, category: categoryParam, ...optionParams },
      replies: { 200: { description: 'The places, nearest first.', json: placesSchema }, 503: NO_PROVIDER },
      handle: async ({ params: { stale, activity, ...params }, call: { signal } }) =>
        json(await near(agent, params, { signal, allowStale: stale, activity })),
    }),

    'GET /v1/subscribe': operation({
      id: 'subscribe',
      summary: 'Follow a query',
      description:
        'Lasts until the connection closes. With `activity`, events come only while that activity runs.',
      params: { ...queryParams, activity: optionParams.activity },
      replies: {
        200: {
          description:
            'Server-sent events: `answer` with an Answer, or `invalid` when the last one no longer holds.',
          types: ['text/event-stream'],
        },
      },
      handle: ({ params: { activity, ...params }, call }) =>
        eventStream(call, (send) =>
          agent.subscribe(
            queryInput(params),
            (update) => send(update.kind, update.kind === 'answer' ? queryDocument(update.result) : {}),
            { activity },
          ),
        ),
    }),
  };
}

async function near(agent: Agent, params: NearParams, options: QueryOptions): Promise<NearDocument> {
  const input = queryInput(params);
  const named = input.in !== undefined;
  if (named && input.by === 'road') {
    throw new InputError('places in a named place are ranked in a straight line; drop "in" or "by road"');
  }
  const from = input.at ?? (await agent.status()).location;
  if (!from && (!named || (input.k ?? input.radiusMetres) !== undefined)) {
    throw new InputError(
      'the agent does not know where you are; give a point as LAT,LON or set its location',
    );
  }
  if (!named) return nearDocument(await agent.query(input, options), from, 'keep');
  // The query asks for all of a named place, so `radius` and `k` are applied here.
  const result = await agent.query({ category: input.category, in: input.in }, options);
  const found = nearDocument(result, from, 'sort');
  const close = found.places.filter(
    (place) => (place.distanceMetres ?? 0) <= (input.radiusMetres ?? Infinity),
  );
  return { ...found, places: close.slice(0, input.k) };
}
