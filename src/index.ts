export { createAgent } from './node/create-agent.js';
export * from './runtime/library/exports.js';
export type { CreateAgentOptions } from './runtime/options.js';
