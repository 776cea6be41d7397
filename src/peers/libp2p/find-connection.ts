import type { Connection, Libp2p } from '@libp2p/interface';

/** The newest open connection to a peer, which is the likeliest to be alive. */
export function findConnection(libp2p: Libp2p, peerId: string | undefined): Connection | undefined {
  return libp2p
    .getConnections()
    .findLast(({ remotePeer, status }) => status === 'open' && remotePeer.toString() === peerId);
}
