import { tcp } from '@libp2p/tcp';
import { parseAddress, transportOf } from '../../peers/libp2p/addresses.js';
import type { Libp2pPlatform } from '../../peers/libp2p/platform.js';
import type { Settings } from '../../runtime/settings.js';
import { hasWebRtc, openWebRtc } from './webrtc.js';
import { nodeWebSockets } from './websockets.js';

/** TCP and WebSockets, and WebRTC-direct if an address asks for it: that needs a package that not every node has. */
export async function openTransports(
  { listen, peers, data }: Pick<Settings, 'listen' | 'peers' | 'data'>,
  onProblem: (problem: Error) => void,
): Promise<Libp2pPlatform['transports']> {
  const needsWebRtc = [...listen, ...peers].some((text) => transportOf(parseAddress(text)) === 'webrtc');
  return [tcp(), nodeWebSockets, ...(needsWebRtc ? [await openWebRtc(data, onProblem)] : [])];
}

/**
 * Where a laptop listens so that all of its owner's devices can reach it: TCP for computers, WebRTC-direct for phones
 * on the same network, and WebSockets on loopback, to which the owner may forward an https address.
 */
export async function laptopAddresses(host: string): Promise<string[]> {
  const forPhones = (await hasWebRtc()) ? [`/ip4/${host}/udp/0/webrtc-direct`] : [];
  return [`/ip4/${host}/tcp/0`, '/ip4/127.0.0.1/tcp/0/ws', ...forPhones];
}
