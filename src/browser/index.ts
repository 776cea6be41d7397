import { type DaypackAgent, publicAgentOf } from '../runtime/library/public-agent.js';
import { type BrowserAgentOptions, startBrowserNode } from './start-node.js';

export * from '../runtime/library/exports.js';
export type { BrowserAgentOptions as CreateAgentOptions };

/** Starts an agent in a page or a worker, as a libp2p peer that dials WebSockets and WebRTC-direct. */
export async function createAgent(options: BrowserAgentOptions = {}): Promise<DaypackAgent> {
  return publicAgentOf(await startBrowserNode(options));
}
