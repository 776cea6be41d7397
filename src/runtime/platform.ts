import type { Agent } from '../agent/agent.js';
import type { BlockExchange } from '../files/content/storage.js';
import type { FileOptions } from '../files/options.js';
import type { Provider } from '../model/provider.js';
import type { Libp2pPlatform } from '../peers/libp2p/platform.js';
import type { DeviceStorage } from '../peers/pairing/device-list.js';
import type { Profile } from '../profile/model.js';
import type { SparqlEngine } from '../rdfjs/sparql/engine.js';
import type { RuleSet } from '../rules/rule-set.js';
import type { Store } from '../store/store.js';
import type { Uptime } from './clock-checkpoint.js';
import type { Lifetime } from './lifetime.js';
import type { CheckedChange, NodeSettings } from './live-settings.js';
import type { Settings } from './settings.js';
import type { ProvidedStatus } from './status.js';

/** All that differs between a node in Node and one in a browser. What it opens, it closes through `lifetime`. */
export interface Platform {
  /** Called after `openStorage`. */
  libp2p(settings: Settings, lifetime: Lifetime): Promise<Libp2pPlatform>;
  /** False where nothing can dial in, as in a browser. Such a node listens nowhere and joins no DHT. */
  readonly listens?: false;
  /** Where problems go if the caller gives no `onProblem`. */
  warn(problem: Error): void;
  /** Where the system can say how long it has been up, sleep included. */
  readonly readUptime?: () => Uptime;
  /** It should load nothing until its first use. */
  sparqlEngine(): SparqlEngine;
  openInputs(settings: Settings, lifetime: Lifetime): Promise<Inputs>;
  /** `data` is the option of that name. */
  openStorage(data: string, lifetime: Lifetime): Promise<Storage>;
}

/** A value that is loaded again when its source changes. */
export interface Reloadable<T> {
  latest(): T;
  onReload(listener: (value: T) => void): void;
}

/** What the options name, read and checked. */
export interface Inputs {
  readonly profile?: Reloadable<Profile>;
  /** The profile's text as it is now, with the events of any calendars in it. It is empty if there is neither. */
  readonly readProfile?: () => Promise<string>;
  /** Whether it follows a profile or a calendar just now. Left out where that cannot change. */
  hasProfile?(): boolean;
  /** When the calendar address that was read longest ago was read: 0 for never, and undefined if there is none. */
  calendarsCheckedAt?(): number | undefined;
  /** Left out on a platform that has no folders, calendars or gateway. */
  readonly settings?: InputSettings;
  readonly rules: Reloadable<RuleSet>;
  readonly providers: readonly Provider[];
  /** Says where files are kept, once the network and any storage are open. Without it the node has no files. */
  startContent?(exchange: BlockExchange): FileOptions;
  /** Hands over the agent before it starts, for a provider that works through it. */
  attach?(agent: Agent): void;
  /** What `status` lists. */
  provides?(): readonly ProvidedStatus[];
  /** The text of the key file. */
  readonly swarmKey?: string;
}

/** The inputs that can be changed while a node runs. */
export interface InputSettings {
  current(): Omit<NodeSettings, 'cacheBytes'>;
  /** Saves all of the change and puts its own part in force, or else rejects and changes nothing. */
  change(change: CheckedChange): Promise<void>;
}

/** What outlasts a restart. */
export interface Storage {
  readonly store: Store & { readonly failure: Error | undefined };
  readonly privateKey: Uint8Array;
  readonly devices: DeviceStorage;
}
