import { messageOf } from '../../../model/errors.js';
import { PROTOCOL } from '../create-libp2p.js';

export const NOT_PAIRED =
  'it is not paired with this node, which deals with paired devices only; pair the devices';

export const NO_COMMON_TRANSPORT =
  'this node cannot dial that kind of address: a browser needs /wss or /webrtc-direct, and Node /tcp or /ws';
export const WEBRTC_REFUSED = 'this browser does not allow WebRTC-direct; give the node a /wss address';

/** Such as ECONNREFUSED. */
const SYSTEM_ERROR = /\bE[A-Z]{5,}\b/;

/** The cause of a failed dial, and its fix. */
export function describeDialFailure(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) {
    // A peer that answered and then refused says more than the addresses at which nothing listens.
    const dialled = error.errors.filter((each: Error) => each.name !== 'NoValidAddressesError');
    const answered = dialled.find((each) => !(each instanceof Event || SYSTEM_ERROR.test(messageOf(each))));
    return describeDialFailure(answered ?? dialled[0] ?? error.errors[0]);
  }
  // A browser does not tell a page why a WebSocket failed.
  if (error instanceof Event)
    return 'no WebSocket opens there; check that the peer is running, and that its certificate is trusted';
  const message = messageOf(error);
  if (message.includes('ECONNREFUSED'))
    return 'nothing listens there; check the address and that the peer is running';
  if (/E(HOST|NET)UNREACH/.test(message)) return 'no route leads there; check that both are on one network';
  switch (error instanceof Error && error.name) {
    case 'UnsupportedProtocolError':
      return `it does not speak ${PROTOCOL}; run the same major release on both`;
    case 'EncryptionFailedError':
      return `the handshake failed (${message}); check the peer id, and that both have the same swarm key or none`;
    case 'NoValidAddressesError':
      return NO_COMMON_TRANSPORT;
    // WebRTC-direct rewrites the browser's session description, which Chrome is ceasing to allow.
    case 'InvalidModificationError':
      return WEBRTC_REFUSED;
    case 'ConnectionInterceptedError':
      return NOT_PAIRED;
    default:
      return message;
  }
}
