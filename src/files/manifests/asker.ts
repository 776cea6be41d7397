import type { Fetched } from '../../model/answer.js';
import type { FetchOptions, Gathered } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { MINUTE_MS } from '../../util/clock.js';
import { sleep } from '../../util/sleep.js';
import type { Catalogues } from '../catalogue/catalogues.js';
import { type ManifestReply, replyFromQuads } from '../content/manifest.js';
import { isMadeOnRequest } from '../content/paths.js';
import { fileQuery, pathOfQuery } from '../content/queries.js';
import { unlessAborted } from '../content/waiting.js';
import type { FileHost, LocateOptions } from '../types.js';

const INDEXING_POLL_MS = 100;
/** An origin that hashes nothing in this time is given up on. */
const INDEXING_STALL_MS = MINUTE_MS;
const MAX_MANIFEST_BYTES = 16_384;

export interface LookUpOptions extends LocateOptions {
  /** How long peers have to reply, if not as long as the network gives them. */
  readonly timeoutMs?: number | undefined;
  /** Whether the owner asked for it, so that a provider may count it toward its hints. */
  readonly isDemand?: boolean;
}

/** What the peers said of one path. */
interface Asked {
  readonly replies: readonly { readonly fetched: Fetched; readonly reply: ManifestReply }[];
  /** The origins that have no such path. */
  readonly absent: readonly string[];
  /** Whether an origin gave no reply in time. */
  readonly isLate: boolean;
}

export interface AskerOptions extends Pick<FileHost, 'clock' | 'network' | 'provide' | 'failed'> {
  readonly catalogues: Catalogues;
  /** Whether the origin's catalogue is being followed, so that it need not be asked. */
  isFollowed(origin: string): boolean;
  isPaired(origin: string): boolean;
  /** Resolves once it is known, of each paired neighbour, whether its catalogue is followed. */
  settled(): Promise<void>;
}

/** Asks the peers in reach, and this node's gateway, for manifests and listings. */
export class ManifestAsker {
  /** The origins that gave no reply to the last request. */
  readonly silent = new Set<string>();

  constructor(private readonly options: AskerOptions) {}

  isPublic(path: string): boolean {
    return this.options.catalogues.contendersFor(path).some((catalogue) => catalogue.rootOf(path)?.isPublic);
  }

  /** A provider's hints count requests for manifests, and a device that has its catalogue would make none. */
  vote(path: string): void {
    const options = { demand: true, pairedOnly: true, implicit: true, maxBytes: MAX_MANIFEST_BYTES };
    this.options.network.fetchAll(fileQuery(path), options).catch(() => {});
  }

  /** It asks again for as long as an origin is hashing. */
  async askUntilIndexed(path: string, options: LookUpOptions): Promise<Asked> {
    const { clock } = this.options;
    let last: { doneBytes: number; at: number } | undefined;
    for (;;) {
      // Asking again is no further demand.
      const asked = await this.ask(path, { ...options, isDemand: options.isDemand && !last });
      const indexing = asked.replies.map(({ reply }) => reply).find((reply) => reply.kind === 'indexing');
      if (!indexing) return asked;
      const { doneBytes, sizeBytes } = indexing;
      if (doneBytes !== last?.doneBytes) last = { doneBytes, at: clock.now() };
      else if (clock.now() - last.at > INDEXING_STALL_MS) return asked;
      options.onProgress?.({ path, phase: 'indexing', doneBytes, sizeBytes });
      await sleep(clock, INDEXING_POLL_MS, options.signal);
    }
  }

  async ask(
    path: string,
    { signal, reason, timeoutMs, isDemand, private: isPrivate }: LookUpOptions,
  ): Promise<Asked> {
    const { network, catalogues, provide } = this.options;
    const query = fileQuery(path);
    const answer = isMadeOnRequest(path) ? await provide(query, signal) : undefined;
    const cost = { from: network.id, hops: 0, connectMs: 0, latencyMs: 0 };
    const own = answer ? [{ answer, freshUntil: answer.expiresAt, ...cost }] : [];
    const fetchOptions = {
      signal,
      private: isPrivate,
      implicit: reason !== undefined && reason.kind !== 'asked',
      demand: isDemand && !isPrivate,
      // The path itself is for paired devices only, if its root is.
      pairedOnly:
        isMadeOnRequest(path) || (catalogues.contendersFor(path).length > 0 && !this.isPublic(path)),
      maxBytes: MAX_MANIFEST_BYTES,
    };
    const isSettled = own.length > 0 && this.read(path, own)[0]?.reply?.kind !== 'unreadable';
    const gathered = isSettled ? undefined : await this.gather(query, fetchOptions, timeoutMs);
    const all = this.read(path, [...own, ...(gathered?.parts ?? [])]);
    const empty = all.filter(({ reply }) => !reply).map(({ fetched }) => fetched.answer.provider);
    return {
      replies: all.flatMap(({ fetched, reply }) => (reply ? { fetched, reply } : [])),
      absent: [...(gathered?.absent ?? []), ...empty],
      isLate: (gathered?.missing.length ?? 0) > 0,
    };
  }

  /** What the peers say to a query, or nothing if they take too long. */
  async gather(query: Query, options: FetchOptions, timeoutMs: number | undefined): Promise<Gathered> {
    const { network, clock, isFollowed } = this.options;
    const timeout = new AbortController();
    const cancel = timeoutMs === undefined ? undefined : clock.after(timeoutMs, () => timeout.abort());
    const signal = AbortSignal.any([timeout.signal, ...(options.signal ? [options.signal] : [])]);
    const isPage = isMadeOnRequest(pathOfQuery(query) ?? '');
    const origins = network.origins(query, options);
    const asking = isPage
      ? network.fetchAll(query, { ...options, signal })
      : this.askUnfollowed(query, options, signal);
    const gathered = await asking
      .catch((error: unknown): Gathered => {
        if (!timeout.signal.aborted) throw error;
        return { parts: [], absent: [], missing: origins.filter((origin) => isPage || !isFollowed(origin)) };
      })
      .finally(cancel);
    for (const origin of origins) this.silent.delete(origin);
    for (const origin of gathered.missing) this.silent.add(origin);
    return gathered;
  }

  /**
   * A folder's manifest makes its home hash and list the whole folder, so a device that gives a catalogue is spared.
   * A request waits for the peers that are being dialled, and so it starts again if one of them is a paired device.
   */
  private async askUnfollowed(query: Query, options: FetchOptions, signal: AbortSignal): Promise<Gathered> {
    const { network, isFollowed, isPaired, settled } = this.options;
    await unlessAborted(settled(), signal);
    const origins = network.origins(query, options);
    // An origin whose part is in hand is not asked, so an empty part stands in for each catalogue.
    const held = origins
      .filter(isFollowed)
      .map((provider) => ({ query, provider, quads: [], issuedAt: 0, expiresAt: Infinity, sizeBytes: 1 }));
    const arrival = new AbortController();
    const cancel = network.onReach(() => {
      if (network.origins(query, options).some((each) => isPaired(each) && !origins.includes(each)))
        arrival.abort();
    });
    try {
      return await network.fetchAll(query, {
        ...options,
        held,
        signal: AbortSignal.any([signal, arrival.signal]),
      });
    } catch (error) {
      if (!arrival.signal.aborted) throw error;
    } finally {
      cancel();
    }
    return this.askUnfollowed(query, options, signal);
  }

  /** One origin's malformed reply is reported, and does not hide the others'. */
  private read(
    path: string,
    parts: readonly Fetched[],
  ): { fetched: Fetched; reply: ManifestReply | undefined }[] {
    return parts.flatMap((fetched) => {
      try {
        return { reply: replyFromQuads(path, fetched.answer.quads), fetched };
      } catch (error) {
        this.options.failed(error);
        return [];
      }
    });
  }
}
