import { type Multiaddr, multiaddr } from '@multiformats/multiaddr';
import { InputError } from '../../model/errors.js';
import { isPeerId } from '../identity.js';

const TCP_ADDRESS = /^\/(?:ip[46]|dns[46]?)\/[^/]+\/tcp\/\d+(?:\/p2p\/([^/]+))?$/;

export function parseAddress(text: string): Multiaddr {
  const tidy = text.trim().replace(/\/$/, '');
  const refusal = new InputError(
    `"${text}" is not a peer address; write one such as /ip4/192.168.1.20/tcp/4001, with /p2p/PEER_ID after it if known`,
  );
  const match = TCP_ADDRESS.exec(tidy);
  if (!match || (match[1] !== undefined && !isPeerId(match[1]))) throw refusal;
  try {
    return multiaddr(tidy);
  } catch {
    throw refusal;
  }
}

export function peerOfAddress(address: Multiaddr): string | undefined {
  return address.getComponents().find(({ name }) => name === 'p2p')?.value;
}
