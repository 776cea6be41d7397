import type { Listener } from '@libp2p/interface';
import { InputError, messageOf } from '../../model/errors.js';
import { portOfAddress } from '../../peers/libp2p/addresses.js';
import type { Libp2pPlatform } from '../../peers/libp2p/platform.js';
import { whenIdle } from '../when-idle.js';
import { loadWebRtcCertificate } from './webrtc-certificate.js';

const IDLE_CHECK_MS = 50;

/** The native listener inside libp2p's. */
interface StunServer {
  close(): Promise<void>;
  address(): { readonly port: number };
}

/** For the port of each listener that libp2p has closed, what frees the native one. */
const lingering = new Map<number, () => Promise<void>>();

export function hasWebRtc(): Promise<boolean> {
  return import('@libp2p/webrtc').then(
    () => true,
    () => false,
  );
}

/** WebRTC-direct, with the node's lasting certificate. */
export async function openWebRtc(
  data: string | undefined,
  onProblem: (problem: Error) => void,
): Promise<Libp2pPlatform['transports'][number]> {
  const { webRTCDirect } = await import('@libp2p/webrtc').catch((error: unknown) => {
    const [cause] = messageOf(error).split('\n');
    throw new InputError(
      `a /webrtc-direct address needs the package @libp2p/webrtc; install it beside daypack with "npm install @libp2p/webrtc" (${cause})`,
    );
  });
  const certificate = await loadWebRtcCertificate(data, onProblem);
  // With no list of its own, it would ask public STUN servers.
  const create = webRTCDirect({ certificate, rtcConfiguration: { iceServers: [] } });
  return (components) => {
    const transport = create(components);
    const createListener = transport.createListener.bind(transport);
    transport.createListener = (options) => freedLast(createListener(options));
    return transport;
  };
}

/**
 * libdatachannel 0.24 never initialises the flag that says whether its listener has stopped, so stopping one often
 * frees it and leaves it registered. The next packet from a phone, which redials at once, then aborts the process.
 * So a closed listener stays in memory, ignoring what it hears, until the process has nothing else to do or needs
 * its port.
 */
function freedLast(listener: Listener): Listener {
  const listen = listener.listen.bind(listener);
  listener.listen = async (address) => {
    await lingering.get(portOfAddress(address))?.();
    await listen(address);
    const server = (listener as Listener & { readonly stunServer: StunServer }).stunServer;
    const { port } = server.address();
    const close = server.close.bind(server);
    server.close = async () => {
      const free = (): Promise<void> => {
        cancel();
        lingering.delete(port);
        return close();
      };
      const cancel = whenIdle(IDLE_CHECK_MS, () => void free());
      lingering.set(port, free);
    };
  };
  return listener;
}
