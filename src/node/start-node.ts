import { Agent } from '../agent/agent.js';
import type { Status } from '../agent/reports.js';
import { policyNamed } from '../cache/policies/registry.js';
import { DaypackError, messageOf } from '../model/errors.js';
import { KiB } from '../model/limits.js';
import type { Provider } from '../model/provider.js';
import { type LiveNetwork, startNetwork } from '../peers/libp2p/network.js';
import { HttpProvider } from '../provider/http/http-provider.js';
import { LevelStore } from '../store/level-store.js';
import { wallClock as clock } from '../util/clock.js';
import { loadProfile, loadRules } from './files/load.js';
import { readText } from './files/read.js';
import { loadIdentity } from './identity.js';
import type { CreateAgentOptions } from './options.js';
import { type Problem, ProblemLog } from './problem-log.js';
import { loadHttpSource } from './providers/http-source.js';
import { openProvider } from './providers/open-provider.js';
import { reloadingProvider } from './providers/reloading-provider.js';
import { watchFiles } from './providers/watch-file.js';
import { type Settings, settingsOf } from './settings.js';

export interface NodeStatus extends Status {
  readonly addresses: readonly string[];
  readonly peers: readonly string[];
  readonly store: 'memory' | 'ok' | 'failing';
  readonly problems: readonly Problem[];
}

type Defer = (cleanUp: () => unknown) => void;

/** An agent with its network, store and files. */
export interface LiveNode {
  readonly agent: Agent;
  readonly network: LiveNetwork;
  readonly status: () => Promise<NodeStatus>;
  /** Adds to what `stop` undoes, last first. */
  readonly defer: Defer;
  readonly stop: () => Promise<void>;
}

export async function startNode(options: CreateAgentOptions): Promise<LiveNode> {
  const settings = settingsOf(options);
  const problems = new ProblemLog(clock, settings.onProblem ?? ((problem) => process.emitWarning(problem)));
  const cleanUps: (() => unknown)[] = [];
  const defer: Defer = (cleanUp) => cleanUps.push(cleanUp);
  const undo = async (): Promise<void> => {
    for (const cleanUp of cleanUps.reverse()) {
      try {
        await cleanUp();
      } catch (error) {
        problems.report(new DaypackError(`while stopping: ${messageOf(error)}`));
      }
    }
  };
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= undo());
  try {
    const { agent, network, store } = await assemble(settings, problems.report, defer);
    const status = async (): Promise<NodeStatus> => ({
      ...(await agent.status()),
      addresses: network.addresses(),
      peers: network.neighbours(),
      store: store ? (store.failure ? 'failing' : 'ok') : 'memory',
      problems: problems.latest(),
    });
    return { agent, network, status, defer, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Files are read first, so that a mistake in one is found before a folder is made or a port opened. */
async function assemble(
  settings: Settings,
  onProblem: (problem: Error) => void,
  defer: Defer,
): Promise<{ agent: Agent; network: LiveNetwork; store: LevelStore | undefined }> {
  const { data, listen, peers, mdns, dht, trust, cacheBytes, policy, prefetch, budget, share, learn } =
    settings;
  if (policy !== undefined) policyNamed(policy);
  let agent: Agent | undefined;
  const follow = async <T>(files: string[], load: () => Promise<T>, apply: (value: T) => void) => {
    const watched = await watchFiles(files, { load, onProblem, onReload: apply });
    defer(watched.close);
    return watched;
  };
  const file = settings.profile;
  const profile =
    file &&
    (await follow(
      [file],
      () => loadProfile(file),
      (next) => agent?.setProfile(next),
    ));
  const rules = await follow(
    settings.rules,
    () => loadRules(settings.rules),
    (next) => agent?.setRules(next),
  );
  const providers = await openProviders(settings, onProblem, defer);
  const swarmKey = settings.swarmKey && (await readText(settings.swarmKey, KiB));

  const store = data === undefined ? undefined : await LevelStore.open(data, { clock, onProblem });
  defer(() => store?.close());
  const privateKey = data && store ? await loadIdentity(data, store, onProblem) : undefined;
  const network = await startNetwork({
    clock,
    privateKey,
    listen,
    peers,
    mdns,
    dht,
    swarmKey,
    trust,
    onProblem,
  });
  defer(() => network.stop());

  const owner = { profile: profile ? profile.latest() : undefined, rules: rules.latest(), learn };
  agent = new Agent({
    clock,
    network,
    store,
    providers,
    cacheBytes,
    policy,
    prefetch,
    budget,
    share,
    ...owner,
  });
  agent.on('problem', onProblem);
  defer(agent.stop.bind(agent));
  if (settings.beliefs) agent.setBeliefs(settings.beliefs);
  if (settings.location) agent.setLocation(settings.location);
  await agent.start();
  return { agent, network, store };
}

async function openProviders(
  { provide, sources, ttlMs, scopes }: Settings,
  onProblem: (problem: Error) => void,
  defer: Defer,
): Promise<Provider[]> {
  const providers: Provider[] = [];
  defer(() => Promise.all(providers.map((provider) => provider.close?.())));
  for (const file of provide)
    providers.push(await openProvider(file, { ttlMs, scheme: scopes, watch: true, onProblem }));
  for (const file of sources) {
    const load = async (): Promise<Provider> => new HttpProvider(await loadHttpSource(file), clock);
    providers.push(await reloadingProvider(file, { load, onProblem }));
  }
  return providers;
}
