import type { Entry } from '../../cache/entry.js';
import type { AgentCore } from '../core.js';
import type { AgentPart } from '../part.js';
import { FileCache } from './file-cache.js';
import { unreachable } from './refusals.js';
import type { FileHost, Files } from './types.js';

/** For an agent that has nowhere to keep blocks, as in a simulation. */
const NO_FILES: Files = {
  list: async () => [],
  held: () => [],
  inspect: async () => undefined,
  locate: (path) => Promise.reject(unreachable(path)),
  download: (path) => Promise.reject(unreachable(path)),
  open: (path) => Promise.reject(unreachable(path)),
};

function hostOf(core: AgentCore): FileHost {
  const { local, options } = core;
  return {
    clock: core.clock,
    network: core.network,
    capacityBytes: options.cacheBytes,
    records: core.records('files'),
    shares: options.share !== false,
    provide: async (query, signal) => (local.offers(query) ? local.answer(query, signal) : undefined),
    isPrivate: (query) => core.context.interests.isPrivate(query),
    asked: (query) => core.asked(query),
    missed: (query, error, isPrivate) => core.unanswered(query, error, isPrivate),
    fetched: (bytes, reason) => core.countFetched(bytes, reason),
    hold: (fetched, claim) => core.hold(fetched, claim),
    release: (query) => core.release(query),
    failed: core.failed,
  };
}

/** Joins the files to the rest of the agent. */
export class FilesPart implements AgentPart {
  readonly files: Files;
  private readonly cache: FileCache | undefined;

  constructor(core: AgentCore) {
    const { content } = core.options;
    this.cache = content && new FileCache(hostOf(core), content);
    this.files = this.cache ?? NO_FILES;
  }

  start(): Promise<void> | undefined {
    return this.cache?.start();
  }

  stop(): void {
    this.cache?.stop();
  }

  departed(entry: Entry): void {
    this.cache?.departed(entry.answer.query);
  }
}
