/// <reference lib="esnext.disposable" preserve="true" />

import type { Agent } from '../../agent/agent.js';
import type { QueryOptions } from '../../agent/options.js';
import type { PackOptions, PackReport } from '../../agent/pack-report.js';
import type { Explanation, Plan, Result, Update } from '../../agent/reports.js';
import type { Files } from '../../files/types.js';
import type { Point } from '../../model/place.js';
import type { QueryInput } from '../../model/query.js';
import type { NewInvite } from '../../peers/pairing/invite.js';
import type { InviteOptions } from '../../peers/pairing/open-invites.js';
import type { SparqlResult } from '../../rdfjs/sparql/results.js';
import type { SparqlOptions } from '../../rdfjs/sparql/sparql.js';
import type { Beliefs } from '../../rules/assessment.js';
import type { Pages } from '../../web/pages/types.js';
import type { LiveNode } from '../live-node.js';
import type { NodeSettings, SettingsChange } from '../live-settings.js';
import type { Text } from '../options.js';
import { checkDataSource } from '../settings.js';
import type { NodeStatus } from '../status.js';
import type { DataSource, DataSourceHandle } from './data-source.js';
import { type DaypackEvents, listen } from './events.js';
import { profileOfText } from './text-inputs.js';

/** A running agent. */
export interface DaypackAgent extends AsyncDisposable {
  readonly peerId: string;
  /** Multiaddrs that other agents can give as `peers`. */
  readonly addresses: string[];
  /** Files and folders by path: listed, downloaded with progress, and read as ranged streams, and edited. */
  readonly files: Pick<Files, 'list' | 'inspect' | 'download' | 'open' | 'browse' | 'write' | 'edits'>;
  /** Web pages by address, through a gateway. */
  readonly pages: Pages;
  /** Answers from the cache, a provided file or a peer. Rejects with `NoProviderError` if none can. */
  query(query: QueryInput, options?: QueryOptions): Promise<Result>;
  /** Hears the present answer and each change, only while `activity` runs if one is named. Returns its cancel. */
  subscribe(
    query: QueryInput,
    listener: (update: Update) => void,
    options?: { readonly activity?: string },
  ): () => void;
  /** Runs a SPARQL 1.1 query over the cache and all providers in reach. Gives SPARQL JSON results. */
  sparql(query: string, options?: SparqlOptions): Promise<SparqlResult>;
  /** Fetches an answer into the cache. That does not count as asking for it, and no budget holds it back. */
  prefetch(query: QueryInput, options?: { readonly signal?: AbortSignal }): Promise<void>;
  /** Fetches what the coming activities need, and says whether all of it will open with no peer in reach. */
  pack(options?: PackOptions): Promise<PackReport>;
  /** The verdict as it stands. It asks no peer and reads no file. */
  verdict: Agent['verdict'];
  /** Pins a file, a folder or a web address, and fetches it. If that fails the pin stands, unless it is too large. */
  keep: Agent['keep'];
  kept: Agent['kept'];
  /** Unpins and removes the copy. It is not guessed again for a day. */
  free: Agent['free'];
  /** The files whose paths have these words, best first. It works offline. */
  find: Agent['find'];
  /** Keeps a file or a folder from being chosen for the event with this title, and for all others of its series. */
  turnDown: Agent['turnDown'];
  turnedDown: Agent['turnedDown'];
  /** What takes the room in the cache, and why. */
  room: Agent['room'];
  /** Why a file, a folder or a page is here, or is not. */
  explainFile: Agent['explainFile'];
  /** Drops the cached answers that overlap the query, or all of them, and gives their number. Files stay. */
  invalidate(query?: QueryInput): number;
  /** Starts to provide quads, a Source or a function, to this agent's own queries and to peers. */
  provide(source: DataSource): Promise<DataSourceHandle>;
  /** What was asked for with nobody in reach, and will be fetched at the next contact. */
  misses: Agent['misses'];
  clearMisses: Agent['clearMisses'];
  /** Returns the way to stop listening. */
  on<Name extends keyof DaypackEvents>(
    name: Name,
    listener: (event: DaypackEvents[Name]) => void,
  ): () => void;
  /** Replaces the profile, until a profile file that the agent follows next changes. */
  setProfile(profile: Text): Promise<void>;
  setLocation(at: Point): void;
  /** Adds to, or replaces some of, the beliefs held so far. */
  setBeliefs(beliefs: Beliefs): void;
  /** The provided folders, calendars, gateway origins, working folder and cache size that are in force. */
  settings(): NodeSettings;
  /** Puts a change in force at once, and saves it for `savedSettings`. One that is refused changes nothing. */
  changeSettings(change: SettingsChange): Promise<NodeSettings>;
  status(): Promise<NodeStatus>;
  /** What it means to prefetch and follow. */
  plan(): Promise<Plan>;
  /** Why an entry was fetched, kept or evicted. With no query, the weightiest entries and the latest to leave. */
  explain(query?: QueryInput): Promise<Explanation[]>;
  /** Makes an invite that one other device can give to `pair`, within ten minutes. */
  invite(options?: InviteOptions): NewInvite;
  /** Uses another device's invite. Resolves once both have stored the pairing and are connected. */
  pair(invite: string): Promise<{ readonly peerId: string }>;
  unpair(peerId: string): Promise<void>;
  /** The text of a paired device's profile, if its invite was made with `shareProfile`. */
  takeProfile(peerId: string): Promise<string>;
  /** Saves, disconnects and lets the process end. `await using` calls it. */
  stop(): Promise<void>;
}

/** The part of a node that the library shows to programs. */
export function publicAgentOf(node: LiveNode): DaypackAgent {
  const { agent, network } = node;
  return {
    peerId: network.id,
    get addresses() {
      return network.addresses();
    },
    files: agent.files,
    pages: agent.pages,
    query: agent.query.bind(agent),
    subscribe: agent.subscribe.bind(agent),
    prefetch: (query, options) => agent.prefetch(query, options),
    sparql: (query, options) => node.sparql.query(query, options),
    pack: (options) => agent.pack(options),
    verdict: agent.verdict.bind(agent),
    keep: agent.keep.bind(agent),
    kept: agent.kept.bind(agent),
    free: agent.free.bind(agent),
    find: agent.find.bind(agent),
    turnDown: agent.turnDown.bind(agent),
    turnedDown: agent.turnedDown.bind(agent),
    room: agent.room.bind(agent),
    explainFile: agent.explainFile.bind(agent),
    invalidate: (query) => agent.invalidate(query),
    provide: async (source) => node.provisions.add(checkDataSource(source)),
    misses: agent.misses.bind(agent),
    clearMisses: agent.clearMisses.bind(agent),
    on: (name, listener) => listen(node, name, listener),
    setLocation: agent.setLocation.bind(agent),
    setBeliefs: agent.setBeliefs.bind(agent),
    settings: () => node.settings.current(),
    changeSettings: (change) => node.settings.change(change),
    status: node.status,
    plan: agent.plan.bind(agent),
    explain: (query) => agent.explain(query),
    invite: (options) => network.pairing.invite(options),
    takeProfile: (peerId) => network.pairing.takeProfile(peerId),
    setProfile: async (profile) => node.following.setOwn(await profileOfText(profile)),
    pair: async (invite) => ({ peerId: await network.pairing.join(String(invite)) }),
    unpair: (peerId) => network.pairing.unpair(peerId),
    stop: node.stop,
    [Symbol.asyncDispose]: node.stop,
  };
}
