import { CODE_P2P, type Multiaddr, multiaddr } from '@multiformats/multiaddr';
import { InputError } from '../../model/errors.js';
import { isPeerId } from '../identity.js';

const HOST = '/(?:ip[46]|dns[46]?)/[^/]+';
const TCP_OR_WEBSOCKET = '/tcp/\\d+(?:/ws|/wss|/tls/ws)?';
const WEBRTC = '/udp/\\d+/webrtc-direct(?:/certhash/[^/]+)?';
const ADDRESS = new RegExp(`^${HOST}(?:${TCP_OR_WEBSOCKET}|${WEBRTC})(?:/p2p/([^/]+))?$`);

const HTTPS_PORT = 443;

/** Fastest first. */
export const TRANSPORTS = ['tcp', 'websocket', 'webrtc'] as const;

export function parseAddress(text: string): Multiaddr {
  const tidy = text.trim().replace(/\/$/, '');
  const refusal = new InputError(
    `"${text}" is not a peer address; write one such as /ip4/192.168.1.20/tcp/4001, with /p2p/PEER_ID after it if known`,
  );
  const match = ADDRESS.exec(tidy);
  if (!match || (match[1] !== undefined && !isPeerId(match[1]))) throw refusal;
  try {
    return multiaddr(tidy);
  } catch {
    throw refusal;
  }
}

/** Where secure WebSockets reach the server of an https address. */
export function wssAddressOf(httpsUrl: string): Multiaddr {
  const { hostname, port } = new URL(httpsUrl);
  const host = hostname.replace(/^\[|\]$/g, '');
  const kind = host.includes(':') ? 'ip6' : /^[\d.]+$/.test(host) ? 'ip4' : 'dns';
  return multiaddr(`/${kind}/${host}/tcp/${port || HTTPS_PORT}/wss`);
}

export function peerOfAddress(address: Multiaddr): string | undefined {
  return address.getComponents().find(({ name }) => name === 'p2p')?.value;
}

/** For addresses from a peer, which may be of a kind that this release does not know. */
export function parseKnownAddresses(texts: readonly string[]): Multiaddr[] {
  return texts.flatMap((text) => {
    try {
      return [parseAddress(text)];
    } catch {
      return [];
    }
  });
}

export function withoutPeerId(address: Multiaddr): Multiaddr {
  return address.decapsulateCode(CODE_P2P);
}

/** Undefined for an address that names its host. */
export function ipOfAddress(address: Multiaddr): string | undefined {
  const [host] = address.getComponents();
  return host?.name === 'ip4' || host?.name === 'ip6' ? host.value : undefined;
}

export function portOfAddress(address: Multiaddr): number {
  return Number(address.getComponents()[1]?.value);
}

/** Whether only this machine can reach the address. */
export function isLoopback(address: Multiaddr): boolean {
  return /^(127\.|::1$)/.test(ipOfAddress(address) ?? '');
}

export function transportOf(address: Multiaddr): (typeof TRANSPORTS)[number] {
  const names = address.getComponents().map(({ name }) => name);
  if (names.includes('webrtc-direct')) return 'webrtc';
  return names.includes('ws') || names.includes('wss') ? 'websocket' : 'tcp';
}
