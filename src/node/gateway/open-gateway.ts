import { lookup } from 'node:dns/promises';
import { DAY_MS, wallClock } from '../../util/clock.js';
import { Gateway } from '../../web/gateway/gateway.js';
import { nodeCrypto } from '../crypto.js';
import { AccessList } from './access.js';
import { FileSpool } from './file-spool.js';
import { type HostLookup, NodeWebClient } from './web-client.js';

export interface GatewayOptions {
  /** The lifetime of a page that states none. */
  readonly ttlMs?: number | undefined;
  readonly resolve?: HostLookup;
}

/** A gateway to the listed origins. Throws an `InputError` for an entry that is not one. */
export function openGateway(origins: readonly string[], options: GatewayOptions = {}): Gateway {
  const { ttlMs = DAY_MS, resolve = (hostname) => lookup(hostname, { all: true }) } = options;
  const client = new NodeWebClient(new AccessList(origins), resolve, wallClock);
  const platform = { clock: wallClock, crypto: nodeCrypto, client, openSpool: FileSpool.open };
  // A page is stamped with the time at which it goes stale, which must be one that JSON can hold.
  return new Gateway(platform, Math.min(ttlMs, 3650 * DAY_MS));
}
