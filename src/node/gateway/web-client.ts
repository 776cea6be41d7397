import type { LookupAddress } from 'node:dns';
import { setMaxListeners } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { LookupFunction } from 'node:net';
import { DaypackError, messageOf } from '../../model/errors.js';
import { KiB } from '../../model/limits.js';
import { type HeaderFields, retryAfterMs } from '../../provider/http/freshness.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Clock, SECOND_MS } from '../../util/clock.js';
import type { WebClient, WebResponse } from '../../web/gateway/platform.js';
import { type AccessList, isPublicAddress, notPublic } from './access.js';
import { decoded } from './content-coding.js';
import { HostLimiter } from './host-limiter.js';

const SILENCE_MS = 20 * SECOND_MS;
/** A site that asks for a longer wait is left for the next refresh. */
const MAX_RETRY_WAIT_MS = 20 * SECOND_MS;
const MAX_HOSTS = 1000;
const SOCKET_OPTIONS = {
  keepAlive: true,
  // Node gives an address up after 250 ms if the host has another, and a slow link needs longer than that.
  autoSelectFamilyAttemptTimeout: SILENCE_MS / 2,
};
/** Many sites break the rules in ways that browsers put up with, such as long headers or bare line feeds. */
const PARSER_OPTIONS = { maxHeaderSize: 256 * KiB, insecureHTTPParser: true };
const REQUEST_HEADERS = {
  'user-agent': 'Mozilla/5.0 (compatible; Daypack)',
  'accept-encoding': 'gzip, br',
  'accept-language': acceptLanguage(new Intl.DateTimeFormat().resolvedOptions().locale),
};
const CAUSES: Readonly<Record<string, string>> = {
  ENOTFOUND: "its host is unknown; check the address and the gateway's uplink",
  EAI_AGAIN: "its host could not be looked up; check the gateway's uplink",
  ENETUNREACH: "its site is out of reach; check the gateway's uplink",
  ECONNREFUSED: 'its site does not take connections; try again later',
  ECONNRESET: 'its site broke off the connection; try again later',
};
const RETRY = Symbol('retry');

export type HostLookup = (hostname: string) => Promise<readonly LookupAddress[]>;

/**
 * `fetch` would not do: it cannot be told which addresses to dial. Here the socket is handed only addresses that
 * have passed the access list, so a name cannot be judged at one address and then dialled at another.
 */
export class NodeWebClient implements WebClient {
  private readonly agents = {
    http: new http.Agent(SOCKET_OPTIONS),
    https: new https.Agent(SOCKET_OPTIONS),
  };
  private readonly limiters = new BoundedMap<string, HostLimiter>(MAX_HOSTS);

  constructor(
    private readonly access: AccessList,
    private readonly resolve: HostLookup,
    private readonly clock: Clock,
  ) {}

  refusal(url: string): string | undefined {
    return this.access.refusal(new URL(url));
  }

  async get<T>(
    address: string,
    headers: HeaderFields,
    signal: AbortSignal,
    read: (response: WebResponse) => Promise<T>,
  ): Promise<T> {
    const url = new URL(address);
    const refusal = this.access.refusal(url);
    if (refusal) throw new DaypackError(refusal);
    const limiter = this.limiters.get(url.hostname) ?? new HostLimiter(this.clock);
    this.limiters.set(url.hostname, limiter);
    setMaxListeners(0, signal);
    const attempt = async (mayRetry: boolean): Promise<T | typeof RETRY> => {
      const requestedAt = this.clock.now();
      const message = await this.send(url, headers, signal, mayRetry);
      if (message === RETRY) return RETRY;
      try {
        const { remoteAddress } = message.socket;
        if (remoteAddress !== undefined && !isPublicAddress(remoteAddress)) limiter.markPrivate();
        const response = {
          status: message.statusCode ?? 0,
          headers: headersOf(message),
          requestedAt,
          receivedAt: this.clock.now(),
        };
        const waitMs = [429, 503].includes(response.status)
          ? retryAfterMs(response.headers, response.receivedAt)
          : undefined;
        if (waitMs !== undefined) limiter.pause(Math.min(waitMs, MAX_RETRY_WAIT_MS));
        if (mayRetry && waitMs !== undefined && waitMs <= MAX_RETRY_WAIT_MS) return RETRY;
        return await read({ ...response, body: bodyOf(message) });
      } finally {
        // Only a connection whose response is all there can be used again.
        if (message.complete) message.resume();
        else message.destroy();
      }
    };
    try {
      const first = await limiter.run(signal, () => attempt(true));
      return first === RETRY ? ((await limiter.run(signal, () => attempt(false))) as T) : first;
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof DaypackError) throw error;
      throw new DaypackError(
        CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ??
          (messageOf(error) || 'its site is out of reach'),
      );
    }
  }

  close(): void {
    this.agents.http.destroy();
    this.agents.https.destroy();
  }

  private send(
    url: URL,
    headers: HeaderFields,
    signal: AbortSignal,
    mayRetry: boolean,
  ): Promise<http.IncomingMessage | typeof RETRY> {
    const isSecure = url.protocol === 'https:';
    return new Promise((resolve, reject) => {
      const options = {
        ...PARSER_OPTIONS,
        agent: isSecure ? this.agents.https : this.agents.http,
        headers: { ...REQUEST_HEADERS, ...headers },
        auth: null,
        lookup: this.lookupFor(url),
        timeout: SILENCE_MS,
        signal,
      };
      let response: http.IncomingMessage | undefined;
      const request = (isSecure ? https : http).get(url, options, (message) => {
        response = message;
        resolve(message);
      });
      request.on('timeout', () =>
        (response ?? request).destroy(
          new DaypackError(`its site was silent for ${SILENCE_MS / SECOND_MS} seconds; try again later`),
        ),
      );
      request.on('upgrade', (_, socket) => {
        socket.destroy();
        reject(new DaypackError('its site does not reply in HTTP'));
      });
      // A server may close a kept connection just as it is used again.
      request.on('error', (error: NodeJS.ErrnoException) =>
        mayRetry && request.reusedSocket && error.code === 'ECONNRESET' ? resolve(RETRY) : reject(error),
      );
    });
  }

  private lookupFor(url: URL): LookupFunction {
    return (hostname, { all }, callback) => {
      this.resolve(hostname).then(
        (found) => {
          // Broken IPv6 is silent until the attempt times out, while a network with no IPv4 says so at once.
          const permitted = found
            .filter(({ address }) => this.access.permits(url, address))
            .sort((a, b) => a.family - b.family);
          const [first] = permitted;
          if (!first) callback(new DaypackError(notPublic(url)), []);
          else if (all) callback(null, permitted);
          else callback(null, first.address, first.family);
        },
        (error: Error) => callback(error, []),
      );
    };
  }
}

function headersOf({ headers }: http.IncomingMessage): HeaderFields {
  const fields = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)]));
  // Node reads a header's bytes as Latin-1, and browsers escape those of an address one by one.
  for (const name of ['location', 'refresh'])
    if (fields[name])
      fields[name] = fields[name].replace(
        /[\x80-\xff]/g,
        (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
      );
  return fields;
}

/** A browser shows no body of a redirect, so it does not matter what is wrong with one. */
async function* bodyOf(message: http.IncomingMessage): AsyncGenerator<Uint8Array> {
  const { statusCode = 0, headers } = message;
  const isRedirect = statusCode >= 300 && statusCode < 400 && headers.location !== undefined;
  if (!isRedirect) yield* decoded(message, headers['content-encoding']);
}

/** The language of this machine, then English, then whatever the site has. */
function acceptLanguage(locale: string): string {
  const { baseName, language } = new Intl.Locale(locale);
  const ranges = [...new Set([baseName, language, 'en', '*'])];
  return ranges.map((range, rank) => (rank === 0 ? range : `${range};q=0.${10 - rank}`)).join(',');
}
