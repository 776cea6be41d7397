import { basename, resolve } from 'node:path';
import type { Provider } from '../model/provider.js';
import { HttpProvider } from '../provider/http/http-provider.js';
import type { Gateway } from '../provider/web/gateway.js';
import type { Lifetime } from '../runtime/lifetime.js';
import type { Inputs } from '../runtime/platform.js';
import type { Settings } from '../runtime/settings.js';
import { wallClock } from '../util/clock.js';
import { openContent } from './content/open-content.js';
import { loadHttpSource } from './providers/http-source.js';
import { reloadingProvider } from './providers/reloading-provider.js';

/** Opens what the node answers from: folders and files, HTTP sources and the web gateway. */
export async function openProviders(
  settings: Settings,
  lifetime: Lifetime,
): Promise<Pick<Inputs, 'providers' | 'provides' | 'startContent' | 'attach'>> {
  const { data, provide, sources, ttlMs, scopes, profile, calendar, rules, swarmKey } = settings;
  const content = await openContent({
    data,
    provide,
    ttlMs,
    scheme: scopes,
    public: settings.public,
    // The node's own files hold keys and its owner's day, so they are left out of a folder that they lie in.
    exclude: [data, profile, swarmKey, ...calendar, ...rules, ...sources].filter(
      (each) => typeof each === 'string',
    ),
    clock: wallClock,
    onProblem: lifetime.onProblem,
  });
  lifetime.defer(content.close);
  const gateway = await startGateway(settings, lifetime);
  return {
    providers: [
      ...content.providers,
      ...(await openHttpSources(sources, lifetime)),
      ...(gateway ? [gateway] : []),
    ],
    provides: () => [
      ...content.provides().map((item) => ({ ...item, path: item.path ?? basename(item.source) })),
      ...sources.map(
        (file) =>
          ({ path: basename(file), source: resolve(file), kind: 'http', audience: 'public' }) as const,
      ),
      ...settings.gateway.map((origin) => ({ path: origin, kind: 'gateway', audience: 'paired' }) as const),
    ],
    startContent(exchange, storage) {
      // It saves its hashes as it closes, so it must close again ahead of the store.
      lifetime.defer(content.close);
      const started = content.start(exchange, storage?.store);
      if (!gateway) return started;
      return { ...started, provided: async (id) => (await started.provided?.(id)) ?? gateway.readBlock(id) };
    },
    attach({ pages }) {
      if (!gateway) return;
      const reason = { kind: 'prefetch', text: 'a paired device asked the gateway for it' } as const;
      gateway.cache = {
        lookup: (url) => pages.lookup(url),
        keep: async ({ url, depth }) => void (await pages.download(url, { depth, private: true, reason })),
      };
    },
  };
}

async function openHttpSources(
  files: readonly string[],
  { defer, onProblem }: Lifetime,
): Promise<Provider[]> {
  const providers: Provider[] = [];
  defer(() => Promise.all(providers.map((provider) => provider.close?.())));
  for (const file of files) {
    const load = async (): Promise<Provider> => new HttpProvider(await loadHttpSource(file), wallClock);
    providers.push(await reloadingProvider(file, { load, onProblem }));
  }
  return providers;
}

async function startGateway(
  { gateway: origins, ttlMs }: Settings,
  { defer }: Lifetime,
): Promise<Gateway | undefined> {
  if (origins.length === 0) return undefined;
  // Its HTML and CSS parsers are slow to load.
  const gateway = (await import('./gateway/open-gateway.js')).openGateway(origins, { ttlMs });
  defer(() => gateway.close());
  return gateway;
}
