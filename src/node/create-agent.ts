import { type DaypackAgent, publicAgentOf } from '../runtime/library/public-agent.js';
import type { CreateAgentOptions } from '../runtime/options.js';
import { startNode } from './start-node.js';

/** Starts an agent on the real network. */
export async function createAgent(options: CreateAgentOptions = {}): Promise<DaypackAgent> {
  return publicAgentOf(await startNode(options));
}
