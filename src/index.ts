export type { QueryOptions } from './agent/options.js';
export type { Explanation, Plan, Result, Status, Update } from './agent/reports.js';
export { DaypackError, InputError, LimitError, NoProviderError, StoreError } from './model/errors.js';
export type { Point } from './model/place.js';
export type { QueryInput } from './model/query.js';
export { type Quad, type Term, textOf } from './model/terms.js';
export { type CreateAgentOptions, createAgent, type DaypackAgent } from './node/create-agent.js';
export type { Beliefs } from './rules/assessment.js';
