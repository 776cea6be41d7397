import { basename, resolve } from 'node:path';
import type { Agent } from '../agent/agent.js';
import type { BlockSource } from '../files/content/storage.js';
import type { Provider } from '../model/provider.js';
import { HttpProvider } from '../provider/http/http-provider.js';
import type { Lifetime } from '../runtime/lifetime.js';
import type { ProvidedStatus } from '../runtime/status.js';
import { type Cancel, wallClock } from '../util/clock.js';
import type { Gateway } from '../web/gateway/gateway.js';
import type { PreparedChange } from './prepared-change.js';
import { loadHttpSource } from './providers/http-source.js';
import { reloadingProvider } from './providers/reloading-provider.js';

const KEPT_FOR_DEVICE = { kind: 'prefetch', text: 'a paired device asked the gateway for it' } as const;

export async function openHttpSources(
  files: readonly string[],
  { defer, onProblem }: Lifetime,
): Promise<{ providers: Provider[]; provides: ProvidedStatus[] }> {
  const providers: Provider[] = [];
  defer(() => Promise.all(providers.map((provider) => provider.close?.())));
  for (const file of files) {
    const load = async (): Promise<Provider> => new HttpProvider(await loadHttpSource(file), wallClock);
    providers.push(await reloadingProvider(file, { load, onProblem }));
  }
  const provides = files.map(
    (file) => ({ path: basename(file), source: resolve(file), kind: 'http', audience: 'public' }) as const,
  );
  return { providers, provides };
}

/** Runs a gateway for the allowed origins, and replaces it when they change. With no origins there is none. */
export class GatewaySetting {
  origins: readonly string[] = [];
  private gateway: Gateway | undefined;
  private agent: Agent | undefined;
  private withdraw: Cancel | undefined;

  private constructor(private readonly ttlMs: number) {}

  static async open(origins: readonly string[], ttlMs: number, { defer }: Lifetime): Promise<GatewaySetting> {
    const setting = new GatewaySetting(ttlMs);
    await (await setting.prepare(origins)).commit();
    defer(() => setting.gateway?.close());
    return setting;
  }

  readonly readBlock: BlockSource = async (id) => this.gateway?.readBlock(id);

  provides(): ProvidedStatus[] {
    return this.origins.map((origin) => ({ path: origin, kind: 'gateway', audience: 'paired' }));
  }

  attach(agent: Agent): void {
    this.agent = agent;
    this.withdraw?.();
    if (!this.gateway) return;
    const { pages } = agent;
    this.gateway.cache = {
      lookup: (url) => pages.lookup(url),
      keep: async ({ url, depth }) =>
        void (await pages.download(url, { depth, private: true, reason: KEPT_FOR_DEVICE })),
    };
    this.withdraw = agent.provide(this.gateway);
  }

  async prepare(given: readonly string[]): Promise<PreparedChange> {
    const origins = [...new Set(given)];
    // A new gateway would cut short the pages that are being fetched.
    if (JSON.stringify(origins) === JSON.stringify(this.origins)) return { commit() {}, discard() {} };
    // Its HTML and CSS parsers are slow to load.
    const gateway =
      origins.length > 0
        ? (await import('./gateway/open-gateway.js')).openGateway(origins, { ttlMs: this.ttlMs })
        : undefined;
    return {
      discard: () => gateway?.close(),
      commit: async () => {
        const replaced = this.gateway;
        this.gateway = gateway;
        this.origins = origins;
        if (this.agent) this.attach(this.agent);
        await replaced?.close();
      },
    };
  }
}
