import Negotiator from 'negotiator';
import * as z from 'zod';
import { InputError } from '../../model/errors.js';
import { SPARQL_LIMITS } from '../../rdfjs/sparql/limits.js';
import type { QueryPlan } from '../../rdfjs/sparql/planning/plan.js';
import { GRAPH_TYPES, givesGraph, JSON_RESULTS, TABLE_TYPES } from '../../rdfjs/sparql/results.js';
import type { Sparql } from '../../rdfjs/sparql/sparql.js';
import { SECOND_MS } from '../../util/clock.js';
import type { Call, Routes } from '../call.js';
import { operation, parseParams, positiveParam } from '../operation.js';
import { HttpError } from '../refusal.js';
import { reply } from '../reply.js';

const FORM = 'application/x-www-form-urlencoded';
const QUERY = 'application/sparql-query';
const UPDATE = 'application/sparql-update';
/** A character may take nine bytes in a form. */
const MAX_BODY_BYTES = 9 * SPARQL_LIMITS.queryCharacters;
/** What clients ask for that know only the general format. */
const ALIASES: Readonly<Record<string, string>> = {
  'application/json': JSON_RESULTS,
  'application/xml': 'application/sparql-results+xml',
};

const refused = z.string().optional().describe('Refused.');
const ignored = z
  .string()
  .optional()
  .describe('Sent by some clients, and ignored: `Accept` picks the format.');
const params = {
  query: z.string().optional().describe('The SPARQL query.'),
  timeout: positiveParam.describe('Seconds before it is stopped: 30 by default, and at most 600.'),
  'default-graph-uri': refused,
  'named-graph-uri': refused,
  update: refused,
  format: ignored,
  output: ignored,
  results: ignored,
};

const replies = {
  200: {
    description: 'The result, in the format that `Accept` asks for.',
    types: [...TABLE_TYPES, ...GRAPH_TYPES],
    headers: {
      'Daypack-Stale': z.boolean().describe('Whether some of its data has expired.'),
      'Daypack-Complete': z.boolean().describe('False if a provider did not answer, or nobody was in reach.'),
    },
  },
};

/** The SPARQL 1.1 Protocol, for queries only. */
export function sparqlRoutes({ sparql }: { readonly sparql: Sparql }): Routes {
  async function answer(call: Call, given: URLSearchParams): Promise<Response> {
    const { query, timeout, update, ...rest } = parseParams(given, z.object(params));
    if (update !== undefined) throw new InputError('SPARQL updates are refused: Daypack only reads');
    if (rest['default-graph-uri'] || rest['named-graph-uri']) {
      throw new InputError(
        'default-graph-uri and named-graph-uri are refused: a query runs over what the peers provide',
      );
    }
    if (query === undefined || given.getAll('query').length > 1)
      throw new InputError('give one SPARQL query, as "query"');
    const options = { signal: call.signal, timeoutMs: timeout && timeout * SECOND_MS };
    const { mediaType, body, ...status } = await sparql.respond(
      query,
      (form) => typeFor(call, form),
      options,
    );
    // The JSON format allows further members.
    const text =
      mediaType === JSON_RESULTS ? `${body.trimEnd().slice(0, -1)},${JSON.stringify(status).slice(1)}` : body;
    const headers = {
      vary: 'Accept',
      'daypack-stale': String(status.stale),
      'daypack-complete': String(status.complete),
    };
    return reply(mediaType, text, { headers });
  }
  return {
    'GET /v1/sparql': operation({
      id: 'sparql',
      summary: 'Run a SPARQL query',
      params,
      replies,
      handle: ({ call }) => answer(call, call.params),
    }),
    'POST /v1/sparql': operation({
      id: 'sparqlByPost',
      summary: 'Run a SPARQL query that is sent as the body, or in a form',
      params,
      bodyTypes: [QUERY, FORM],
      replies,
      handle: async ({ call }) =>
        answer(call, new URLSearchParams([...call.params, ...(await paramsInBody(call))])),
    }),
  };
}

async function paramsInBody(call: Call): Promise<Iterable<[string, string]>> {
  const type = call.header('content-type')?.split(';')[0]?.trim().toLowerCase();
  if (type === UPDATE) return [['update', '']];
  if (type === QUERY) return [['query', await call.text(MAX_BODY_BYTES)]];
  if (type === FORM) return new URLSearchParams(await call.text(MAX_BODY_BYTES));
  throw new HttpError(415, 'bad-input', `send the query as ${QUERY} or ${FORM}`);
}

function typeFor(call: Call, form: QueryPlan['form']): string {
  const negotiator = new Negotiator({ headers: { accept: call.header('accept') } });
  // A client that takes both gets a graph as RDF, whichever it lists first.
  const offers = givesGraph(form)
    ? [GRAPH_TYPES, [JSON_RESULTS, 'application/json']]
    : [[...TABLE_TYPES, ...Object.keys(ALIASES)]];
  const type = offers.map((types) => negotiator.mediaType(types)).find(Boolean);
  if (type) return ALIASES[type] ?? type;
  throw new HttpError(406, 'bad-input', `this result comes as ${offers[0]?.join(', ')}; name one in Accept`);
}
