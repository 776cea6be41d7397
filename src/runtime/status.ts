import type { Agent } from '../agent/agent.js';
import type { Status } from '../agent/reports.js';
import type { LiveNetwork } from '../peers/libp2p/network.js';
import type { Problem } from './problem-log.js';
import type { NodeParts } from './start-agent.js';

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
}

/** The agent's status, with that of the network and the store around it. */
export interface NodeStatus extends Status {
  readonly addresses: readonly string[];
  readonly peers: readonly string[];
  readonly paired: readonly DeviceStatus[];
  /** The paired devices that are relays, and through which this node can be reached. */
  readonly relays: readonly string[];
  readonly provides: readonly ProvidedStatus[];
  /** Whether the coming activities' needs will open in their slots: `pack` with `check`, but reading no file back. */
  readonly pack: { readonly ready: boolean; readonly verdict: string; readonly needCount: number };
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
  const { network, storage } = parts;
  const { ready, verdict, needs } = await agent.pack({ check: true, verify: false });
  return {
    ...(await agent.status()),
    addresses: network.addresses(),
    peers: network.neighbours(),
    paired: pairedDevicesOf(network),
    relays: network.relays(),
    provides: providedItemsOf(parts),
    pack: { ready, verdict, needCount: needs.length },
    blocks: { ...parts.exchange.counters },
    store: storage ? (storage.store.failure ? 'failing' : 'ok') : 'memory',
    problems,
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
