import * as z from 'zod';
import type { Routes } from './call.js';
import type { OperationSpec, ReplySpec } from './operation.js';
import { REFUSED } from './v1/reply-schemas.js';

const DEFAULT_SERVER = 'http://127.0.0.1:7420';

function mapValues<From, To>(record: Readonly<Record<string, From>>, change: (value: From) => To) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

/** The OpenAPI 3.1 document of the routes that were declared with `operation`. */
export function openApiDocument(routes: Routes): unknown {
  // Filled with each schema that has an `id` in its metadata.
  const schemas: Record<string, unknown> = {};

  const schemaOf = (schema: z.core.$ZodType): z.core.JSONSchema.BaseSchema => {
    // Wrapped, so that a named schema comes out as a reference even at the top.
    const wrapped = z.toJSONSchema(z.object({ schema }), { io: 'input' });
    const { $defs, properties } = JSON.parse(
      JSON.stringify(wrapped).replaceAll('#/$defs/', '#/components/schemas/'),
    );
    Object.assign(schemas, $defs);
    return properties.schema;
  };

  const contentOf = (json: z.ZodType | undefined, types: readonly string[] = []) => ({
    ...(json && { 'application/json': { schema: schemaOf(json) } }),
    ...Object.fromEntries(types.map((type) => [type, {}])),
  });

  const replyOf = ({ description, json, types, headers }: ReplySpec) => ({
    description,
    headers: headers && mapValues(headers, (schema) => ({ schema: schemaOf(schema) })),
    content: (json ?? types) && contentOf(json, types),
  });

  const operationOf = (
    path: string,
    { id, params = {}, body, bodyTypes, replies, needsToken, ...words }: OperationSpec,
  ) => ({
    operationId: id,
    ...words,
    security: needsToken && [{ token: [] }],
    parameters: [
      ...Array.from(path.matchAll(/\{(\w+)\}/g), ([, name]) => ({
        name,
        in: 'path',
        required: true,
        schema: { type: 'string' },
      })),
      ...Object.entries(params).map(([name, param]) => {
        const { description, ...schema } = schemaOf(param);
        return { name, in: 'query', description, required: !z.safeParse(param, undefined).success, schema };
      }),
    ],
    requestBody: (body ?? bodyTypes) && { required: true, content: contentOf(body, bodyTypes) },
    responses: mapValues({ ...replies, default: REFUSED }, replyOf),
  });

  const paths: Record<string, object> = {};
  for (const [key, handler] of Object.entries(routes)) {
    if (!('spec' in handler)) continue;
    const [method = '', path = ''] = key.split(' ');
    paths[path] = {
      ...paths[path],
      [method.toLowerCase()]: operationOf(path, handler.spec as OperationSpec),
    };
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Daypack agent',
      version: '1',
      description:
        "Replies may gain fields. A token is needed where a route says so, and everywhere if the agent was started with one. The file `token` in the node's data folder holds one.",
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: DEFAULT_SERVER }],
    security: [{}, { token: [] }],
    paths,
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } }, schemas },
  };
}
