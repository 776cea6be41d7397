import type { Devices } from '../../peers/pairing/devices.js';
import type { Channel } from '../../peers/session/channel.js';
import type { Cancel } from '../../util/clock.js';
import type { Catalogue } from '../catalogue/catalogue.js';

/** What the catalogue protocol needs of libp2p, or of a simulation. */
export interface Peers {
  /** What this device calls itself. Its owner may change that while it runs. */
  readonly name: string;
  /** Whether it passes other devices' catalogues and calls on. */
  readonly forwards: boolean;
  readonly devices: Pick<Devices, 'isPaired' | 'onChange'> & {
    list(): readonly { readonly peerId: string; readonly name: string }[];
  };
  neighbours(): readonly string[];
  open(peer: string): Promise<Channel>;
  listen(accept: (channel: Channel) => void): Cancel;
}

/** A pairing hears of a new name before the catalogue does, and knows the name of an earlier release too. */
export function deviceNameOf({ origin, header }: Catalogue, { devices }: Peers): string {
  return devices.list().find(({ peerId }) => peerId === origin)?.name || header.name;
}

/** For a node with no network of its own. */
export const NO_PEERS: Peers = {
  name: '',
  forwards: false,
  devices: { isPaired: () => false, onChange: () => () => {}, list: () => [] },
  neighbours: () => [],
  open: () => Promise.reject(new Error('there are no peers')),
  listen: () => () => {},
};
