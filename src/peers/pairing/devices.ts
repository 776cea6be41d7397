import type { Cancel } from '../../util/clock.js';

/** Which peers belong to this node's owner. Every method is cheap, so it can be asked for each request. */
export interface Devices {
  /**
   * Whether the peer may be given data whose audience is `paired`: a paired device, this node itself, or any
   * peer when the node has a swarm key, since only members can connect.
   */
  isPaired(peerId: string): boolean;
  /** Whether the peer's data goes before a stranger's: this node, a paired device, or one named in `peers`. */
  isOwn(peerId: string): boolean;
  /** Calls back with the peer for which either answer may have changed. */
  onChange(listener: (peerId: string) => void): Cancel;
}

/** For a node that is paired with nobody. */
export const NO_DEVICES: Devices = { isPaired: () => false, isOwn: () => false, onChange: () => () => {} };
