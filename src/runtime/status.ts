import type { Status } from '../agent/reports.js';
import type { LiveNetwork } from '../peers/libp2p/network.js';
import type { Problem } from './problem-log.js';

export interface DeviceStatus {
  readonly peerId: string;
  /** What the device calls itself. */
  readonly name: string;
  readonly connected: boolean;
  /** Milliseconds since the Unix epoch. */
  readonly pairedAt: number;
  readonly mayTakeProfile: boolean;
}

/** The agent's status, with that of the network and the store around it. */
export interface NodeStatus extends Status {
  readonly addresses: readonly string[];
  readonly peers: readonly string[];
  readonly paired: readonly DeviceStatus[];
  readonly store: 'memory' | 'ok' | 'failing';
  readonly problems: readonly Problem[];
}

export function pairedDevicesOf(network: LiveNetwork): DeviceStatus[] {
  const neighbours = new Set(network.neighbours());
  return network.deviceList.list().map(({ peerId, name, pairedAt, mayTakeProfile = false }) => ({
    peerId,
    name,
    connected: neighbours.has(peerId),
    pairedAt,
    mayTakeProfile,
  }));
}
