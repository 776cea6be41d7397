import { DaypackError } from '../model/errors.js';

/** A peer broke the protocol, or sent an answer that cannot be believed. */
export class ProtocolError extends DaypackError {
  override name = 'ProtocolError';
}

/** One leg of a request that this node made. */
export interface Traffic {
  readonly from: string;
  readonly to: string;
  readonly kind: 'query' | 'answer' | 'miss';
  /** The query's key. */
  readonly query: string;
  /** The size of an answer, else 0. */
  readonly bytes: number;
  readonly implicit: boolean;
}

export interface NetworkEvents {
  traffic: Traffic;
  /** This node has answered a neighbour, from its providers or its cache. `query` is the key. */
  served: { readonly to: string; readonly query: string };
  /** Something failed in the background; the node goes on. */
  problem: Error;
}

/** Counts since the start. */
export class Counters {
  dials = 0;
  failedDials = 0;
  bytesSent = 0;
  bytesReceived = 0;
  requestsServed = 0;
  requestsRelayed = 0;
  requestsRefused = 0;
  answersRejected = 0;
}
