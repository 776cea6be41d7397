import { findConnection } from '../../peers/libp2p/find-connection.js';
import type { LiveNetwork } from '../../peers/libp2p/network.js';
import { StreamChannel } from '../../peers/libp2p/stream-channel.js';
import type { Channel } from '../../peers/session/channel.js';
import { CATALOGUE_PROTOCOL } from './messages.js';
import type { Peers } from './peers.js';

/** Runs the catalogue protocol on the connections that the node has. It dials nobody. */
export async function libp2pPeers(
  network: LiveNetwork,
  { forwards }: Pick<Peers, 'forwards'>,
): Promise<Peers> {
  const { libp2p } = network;
  let accept: ((channel: Channel) => void) | undefined;
  await libp2p.handle(CATALOGUE_PROTOCOL, (stream, connection) => {
    const channel = new StreamChannel(stream, connection);
    if (accept) accept(channel);
    else channel.close('link');
  });
  return {
    get name() {
      return network.pairing.name;
    },
    forwards,
    devices: network.deviceList,
    neighbours: () => network.neighbours(),
    async open(peer) {
      const connection = findConnection(libp2p, peer);
      if (!connection) throw new Error('there is no connection to the peer');
      return new StreamChannel(await connection.newStream(CATALOGUE_PROTOCOL), connection);
    },
    listen(listener) {
      accept = listener;
      return () => {
        accept = undefined;
      };
    },
  };
}
