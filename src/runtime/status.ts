import type { Agent } from '../agent/agent.js';
import type { Verdict } from '../agent/pack-report.js';
import type { Status } from '../agent/reports.js';
import type { Edit } from '../files/types.js';
import type { LiveNetwork } from '../peers/libp2p/network.js';
import type { Problem } from './problem-log.js';
import type { NodeParts } from './start-agent.js';

const OPEN_STATES = ['conflict', 'refused', 'waiting'] as const;
const MAX_EDITS = 100;

export interface DeviceStatus {
  readonly peerId: string;
  /** What the device calls itself. */
  readonly name: string;
  readonly connected: boolean;
  /** Whether the connection to it runs through a relay. */
  readonly relayed: boolean;
  /** Milliseconds since the Unix epoch. */
  readonly pairedAt: number;
  readonly mayTakeProfile: boolean;
}

/** A folder, a file, an HTTP source, a gateway's origin or data from the program. */
export interface ProvidedStatus {
  /** The path by which peers ask for it, or else its name. */
  readonly path: string;
  /** Where it is on this machine. */
  readonly source?: string;
  /** `data` is a file that is also read as triples or places. */
  readonly kind: 'file' | 'folder' | 'data' | 'http' | 'gateway' | 'code';
  readonly fileCount?: number;
  readonly sizeBytes?: number;
  readonly audience: 'public' | 'paired';
  /** Why a folder cannot be served just now, such as that its disk is not connected. */
  readonly problem?: string;
  /** The first of the files and links in a folder that peers do not get. */
  readonly leftOut?: readonly { readonly path: string; readonly cause: string }[];
  readonly leftOutCount?: number;
}

/** How many edits are in each state that the owner should know of. */
export interface EditsStatus extends Readonly<Record<(typeof OPEN_STATES)[number], number>> {
  /** The first of them, conflicts ahead of the rest. */
  readonly first: readonly Edit[];
}

/** The agent's status, with that of the network and the store around it. */
export interface NodeStatus extends Status {
  readonly addresses: readonly string[];
  readonly peers: readonly string[];
  readonly paired: readonly DeviceStatus[];
  /** The paired devices that are relays, and through which this node can be reached. */
  readonly relays: readonly string[];
  readonly provides: readonly ProvidedStatus[];
  /** As `pack` with `check`, but asking no peer and reading no file back. */
  readonly pack: Verdict & { readonly needCount: number };
  /** The working folder. */
  readonly folder: string | null;
  /** Whether any provided folder takes edits. */
  readonly acceptEdits: boolean;
  readonly edits: EditsStatus;
  /** The traffic of files' content. */
  readonly blocks: { readonly receivedBytes: number; readonly sentBytes: number; readonly badBlocks: number };
  readonly store: 'memory' | 'ok' | 'failing';
  readonly problems: readonly Problem[];
}

export async function statusOf(
  agent: Agent,
  parts: NodeParts,
  problems: readonly Problem[],
): Promise<NodeStatus> {
  const { network, storage, settings, inputs } = parts;
  const { folder = null, provide = [] } = inputs.settings?.current() ?? {};
  return {
    ...(await agent.status()),
    addresses: network.addresses(),
    peers: network.neighbours(),
    paired: pairedDevicesOf(network),
    relays: network.relays(),
    provides: providedItemsOf(parts),
    pack: await agent.verdict(),
    folder,
    acceptEdits: provide.length > 0 ? provide.some((each) => each.acceptEdits) : settings.acceptEdits,
    edits: editsStatusOf(agent.files.edits()),
    blocks: { ...parts.exchange.counters },
    store: storage ? (storage.store.failure ? 'failing' : 'ok') : 'memory',
    problems,
  };
}

export function editsStatusOf(edits: readonly Edit[]): EditsStatus {
  const inState = (wanted: Edit['state']): Edit[] => edits.filter(({ state }) => state === wanted);
  return {
    conflict: inState('conflict').length,
    refused: inState('refused').length,
    waiting: inState('waiting').length,
    first: OPEN_STATES.flatMap(inState).slice(0, MAX_EDITS),
  };
}

function providedItemsOf({ inputs, provisions, settings }: NodeParts): ProvidedStatus[] {
  const fromCode = provisions
    .list()
    .map(({ name, audience }) => ({ path: name, kind: 'code', audience: audience ?? 'public' }) as const);
  const forAll = settings.public ? 'public' : settings.pairedOnly ? 'paired' : undefined;
  return [...(inputs.provides?.() ?? []), ...fromCode].map((item) => ({
    ...item,
    audience: forAll ?? item.audience,
  }));
}

function pairedDevicesOf(network: LiveNetwork): DeviceStatus[] {
  const neighbours = new Set(network.neighbours());
  return network.deviceList.list().map(({ peerId, name, pairedAt, mayTakeProfile = false }) => ({
    peerId,
    name,
    connected: neighbours.has(peerId),
    relayed: network.isRelayed(peerId),
    pairedAt,
    mayTakeProfile,
  }));
}
