/** What is given up: just this link, or the peer and so the connection under the link as well. */
export type CloseReason = 'link' | 'peer';

/** An ordered stream of bytes to one authenticated peer: all that routing needs of libp2p or of a simulation. */
export interface Channel {
  readonly peer: string;
  /** Whether this end opened it. */
  readonly outbound: boolean;
  /** Bytes may arrive cut anywhere. Neither callback runs inside a call to the link. */
  listen(onBytes: (bytes: Uint8Array) => void, onClose: () => void): void;
  /** Never throws: a link that cannot send closes. */
  send(bytes: Uint8Array): void;
  close(reason: CloseReason): void;
}
