import Negotiator from 'negotiator';
import type { Agent } from '../../agent/agent.js';
import type { Result } from '../../agent/reports.js';
import { InputError } from '../../model/errors.js';
import { HttpError, json, type Routes } from '../server.js';
import { nearDocument, queryDocument } from './documents.js';
import {
  checkParams,
  OPTION_PARAMS,
  PLACE_PARAMS,
  QUERY_PARAMS,
  queryInput,
  queryOptions,
} from './query-params.js';
import { toJsonLd, toTurtle } from './rdf-output.js';

const FORMATS = new Map<string, (result: Result) => string>([
  ['application/json', (result) => JSON.stringify(queryDocument(result))],
  ['text/turtle', ({ quads }) => toTurtle(quads)],
  ['application/ld+json', ({ quads }) => JSON.stringify(toJsonLd(quads))],
]);

export function queryRoutes(agent: Agent): Routes {
  return {
    async 'GET /v1/query'(call) {
      checkParams(call.params, [...QUERY_PARAMS, ...OPTION_PARAMS]);
      const offered = [...FORMATS.keys()];
      const type = new Negotiator(call.request).mediaType(offered) ?? '';
      const write = FORMATS.get(type);
      if (!write) throw new HttpError(406, 'not-acceptable', `accept one of ${offered.join(', ')}`);
      const result = await agent.query(queryInput(call.params), queryOptions(call));
      const headers = {
        vary: 'accept',
        'daypack-source': result.source,
        'daypack-stale': String(result.stale),
        'daypack-provider': encodeURIComponent(result.provider),
      };
      return { type, body: write(result), headers };
    },

    async 'GET /v1/near'(call) {
      checkParams(call.params, [...PLACE_PARAMS, ...OPTION_PARAMS]);
      const input = queryInput(call.params);
      if (!input.category?.trim()) throw new InputError('give a category, such as pharmacy');
      if (input.in !== undefined && input.by === 'road') {
        throw new InputError('places in a named place are ranked in a straight line; drop "in" or "by road"');
      }
      const from = input.at ?? (await agent.status()).location;
      const named = input.in !== undefined;
      if (!from && (!named || (input.k ?? input.radiusMetres) !== undefined)) {
        throw new InputError(
          'the agent does not know where you are; give a point as LAT,LON or set its location',
        );
      }
      const asked = named ? { category: input.category, in: input.in } : input;
      const result = await agent.query(asked, queryOptions(call));
      const found = nearDocument(result, from, named ? 'sort' : 'keep');
      if (!named) return json(found);
      // The query asks for all of a named place, so `radius` and `k` are applied here.
      const close = found.places.filter(
        (place) => (place.distanceMetres ?? 0) <= (input.radiusMetres ?? Infinity),
      );
      return json({ ...found, places: close.slice(0, input.k) });
    },

    'GET /v1/subscribe': ({ params }) => ({
      open(send) {
        checkParams(params, [...QUERY_PARAMS, 'activity']);
        return agent.subscribe(
          queryInput(params),
          (update) => send(update.kind, update.kind === 'answer' ? queryDocument(update.result) : {}),
          { activity: params.get('activity') ?? undefined },
        );
      },
    }),
  };
}
