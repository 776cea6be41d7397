import { createRequire } from 'node:module';
import { tcp } from '@libp2p/tcp';
import { webSockets } from '@libp2p/websockets';
import { InputError, messageOf } from '../../model/errors.js';
import { parseAddress, transportOf } from '../../peers/libp2p/addresses.js';
import type { Libp2pPlatform } from '../../peers/libp2p/platform.js';
import type { Settings } from '../../runtime/settings.js';
import { loadWebRtcCertificate } from './webrtc-certificate.js';

/** TCP and WebSockets, and WebRTC-direct if an address asks for it: that needs a package that few nodes have. */
export async function openTransports(
  { listen, peers, data }: Pick<Settings, 'listen' | 'peers' | 'data'>,
  onProblem: (problem: Error) => void,
): Promise<Libp2pPlatform['transports']> {
  const transports = [tcp(), webSocketsOnAnyNode];
  if (![...listen, ...peers].some((text) => transportOf(parseAddress(text)) === 'webrtc')) return transports;
  const { webRTCDirect } = await import('@libp2p/webrtc').catch((error: unknown) => {
    const [cause] = messageOf(error).split('\n');
    throw new InputError(
      `a /webrtc-direct address needs the package @libp2p/webrtc; install it beside daypack with "npm install @libp2p/webrtc" (${cause})`,
    );
  });
  const certificate = await loadWebRtcCertificate(data, onProblem);
  // With no list of its own, it would ask public STUN servers.
  return [...transports, webRTCDirect({ certificate, rtcConfiguration: { iceServers: [] } })];
}

/** libp2p dials with the global `WebSocket`, which Node 20 lacks. A stand-in is set only when a dial needs it. */
const webSocketsOnAnyNode: ReturnType<typeof webSockets> = (components) => {
  const transport = webSockets()(components);
  const dial = transport.dial.bind(transport);
  transport.dial = (address, options) => {
    globalThis.WebSocket ??= standInWebSocket();
    return dial(address, options);
  };
  return transport;
};

function standInWebSocket(): typeof WebSocket {
  const Base = createRequire(import.meta.url)('ws') as new (...parameters: unknown[]) => WebSocket;
  return class extends Base {
    constructor(url: string | URL, protocols?: string | string[]) {
      // By default a message that comes with the handshake is raised before libp2p listens, and is lost.
      super(url, protocols, { allowSynchronousEvents: false });
    }
  } as typeof WebSocket;
}
