import ipaddr from 'ipaddr.js';
import { InputError } from '../../model/errors.js';

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
/** Below this, ports belong to services such as mail, which a page must not make the gateway talk to. */
const FIRST_USER_PORT = 1024;

/** Whether an IP address is one of the open internet: not private, loopback, link-local or otherwise reserved. */
export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.process(text);
  // NAT64 carries an IPv4 address in the last four bytes.
  if (address.range() === 'rfc6052') return isPublicAddress(address.toByteArray().slice(-4).join('.'));
  return address.range() === 'unicast' && (address.kind() === 'ipv4' || address.match(GLOBAL_IPV6));
}

/** Which addresses a gateway may dial, by the origins that its owner listed. */
export class AccessList {
  private readonly origins = new Set<string>();
  /** The endings of the host names that wildcards stand for. `*` gives the empty one. */
  private readonly endings: string[] = [];

  constructor(entries: readonly string[]) {
    for (const entry of entries.map((each) => each.trim())) {
      if (/^\*(\.[\w-]+)*$/.test(entry)) this.endings.push(entry.slice(1).toLowerCase());
      else for (const origin of originsOf(entry)) this.origins.add(origin);
    }
  }

  /** Why the address may not be fetched, as far as that shows before its host is looked up. */
  refusal(url: URL): string | undefined {
    if (this.origins.has(url.origin)) return undefined;
    const isUsualPort = url.port === '' || Number(url.port) >= FIRST_USER_PORT;
    if (!isUsualPort || !this.endings.some((ending) => url.hostname.endsWith(ending)))
      return `the gateway does not fetch from ${url.origin}; start a gateway for ${url.origin}`;
    const host = url.hostname.replace(/^\[|\]$/g, '');
    return ipaddr.isValid(host) && !isPublicAddress(host) ? notPublic(url) : undefined;
  }

  /** Whether the host of `url` may be dialled at this IP address. */
  permits(url: URL, address: string): boolean {
    return this.origins.has(url.origin) || isPublicAddress(address);
  }
}

export function notPublic({ origin }: URL): string {
  return `${origin} is at a private or local address; if it is yours, start a gateway for ${origin}`;
}

/** A host with no scheme stands for both. */
function originsOf(entry: string): string[] {
  return (entry.includes('://') ? [entry] : [`https://${entry}`, `http://${entry}`]).map((text) => {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (!url || !/^https?:$/.test(url.protocol) || /[*,]/.test(url.host))
      throw new InputError(
        `"${entry}" is not an origin; give a gateway one such as https://example.org, *.example.org or "*"`,
      );
    if (url.href !== `${url.origin}/`)
      throw new InputError(
        `a gateway is given a whole origin, with no path or password; write ${url.origin}`,
      );
    return url.origin;
  });
}
