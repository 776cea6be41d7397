import { webRTCDirect } from '@libp2p/webrtc';
import { webSockets } from '@libp2p/websockets';
import type { Libp2pPlatform } from '../peers/libp2p/platform.js';
import { browserCrypto } from './crypto.js';

/** A browser can only dial: WebSockets, and WebRTC-direct, which reaches a node on the LAN from an https page. */
export function browserLibp2p(hasSwarmKey: boolean): Libp2pPlatform {
  // WebRTC would skip the swarm key. With no list of its own, it would ask public STUN servers.
  const webRtc = hasSwarmKey ? [] : [webRTCDirect({ rtcConfiguration: { iceServers: [] } })];
  return { crypto: browserCrypto, transports: [pageWebSockets, ...webRtc], deviceName };
}

/** An https page may open only secure WebSockets. A node's plain address on loopback would lead to the phone itself. */
const pageWebSockets: ReturnType<typeof webSockets> = (components) => {
  const transport = webSockets()(components);
  const filter = transport.dialFilter.bind(transport);
  if (location.protocol === 'https:')
    transport.dialFilter = (addresses) =>
      filter(addresses).filter((each) => /\/(wss|tls)\b/.test(String(each)));
  return transport;
};

function deviceName(): string {
  const [system] = /Android|iPhone|iPad|Windows|Mac|Linux/.exec(navigator.userAgent) ?? [];
  if (system === 'iPhone' || system === 'iPad') return system;
  return system === 'Android' ? 'Android phone' : `Browser${system ? ` on ${system}` : ''}`;
}
