import type { FileError } from '../../content/errors.js';
import { type Manifest, type ManifestReply, replyFromQuads } from '../../content/manifest.js';
import { foldersOf } from '../../content/paths.js';
import { fileQuery, pathOfQuery } from '../../content/queries.js';
import type { Fetched } from '../../model/answer.js';
import type { FetchOptions, Gathered } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import { isPagePath } from '../../provider/web/page-path.js';
import { MINUTE_MS } from '../../util/clock.js';
import { sleep } from '../../util/sleep.js';
import { absent, unreachable, unreadable } from './refusals.js';
import type { FileHost, LocateOptions } from './types.js';
import { RANK, type Version } from './version.js';

const INDEXING_POLL_MS = 100;
/** An origin that hashes nothing in this time is given up on. */
const INDEXING_STALL_MS = MINUTE_MS;
const MAX_MANIFEST_BYTES = 16_384;
const NOBODY: Gathered = { parts: [], missing: [], absent: [] };

/** A version whose tree has not been read yet. */
export type ManifestOffer = Pick<Version, 'manifest' | 'fetched' | 'checkedAt' | 'rank'>;

export interface Found {
  readonly offers: readonly ManifestOffer[];
  /** The origins that have no such path. */
  readonly absentFrom: readonly string[];
  /** Why there is no offer, if there is none. */
  readonly refusal: () => FileError;
}

export interface FindOptions extends LocateOptions {
  /** How long peers have to reply, if not as long as the network gives them. */
  readonly timeoutMs?: number;
  /** Whether to ask this node's own providers only. */
  readonly localOnly?: boolean;
  /** Whether the same request has asked before, so that this is no further demand. */
  readonly isRepeat?: boolean;
  /** Whether the path is known to be for paired devices only, so that no stranger should see it. */
  readonly pairedOnly?: boolean;
}

interface Reply {
  readonly reply: ManifestReply | undefined;
  readonly fetched: Fetched;
  readonly rank: number;
}

/** Asks this node's providers and the peers in reach for a path's manifests. */
export class ManifestFinder {
  constructor(private readonly host: FileHost) {}

  async find(path: string, options: FindOptions): Promise<Found> {
    const { replies, absentFrom } = await this.askUntilIndexed(path, options);
    let offers = this.offersIn(replies);
    // With the origin away, a peer may hold the path as a part of a folder.
    for (const folder of options.localOnly || isPagePath(path) ? [] : foldersOf(path)) {
      if (offers.length > 0 || replies.length > 0 || absentFrom.length > 0) break;
      offers = this.offersIn((await this.ask(folder, options, false)).replies);
    }
    const refusal = (): FileError => {
      for (const { reply } of replies)
        if (reply?.kind === 'unreadable') return unreadable(path, reply.reason);
      return absentFrom.length > 0 ? absent(path) : unreachable(path);
    };
    return { offers, absentFrom, refusal };
  }

  /** What the peers say to a query, or nothing if they take too long. */
  async gather(query: Query, options: FetchOptions, timeoutMs?: number): Promise<Gathered> {
    const { network, clock } = this.host;
    if (timeoutMs === undefined) return network.fetchAll(query, options);
    const timeout = new AbortController();
    const cancel = clock.after(timeoutMs, () => timeout.abort());
    const signal = AbortSignal.any([timeout.signal, ...(options.signal ? [options.signal] : [])]);
    try {
      return await network.fetchAll(query, { ...options, signal });
    } catch (error) {
      if (timeout.signal.aborted) return NOBODY;
      throw error;
    } finally {
      cancel();
    }
  }

  rankOf({ provider, audience, query }: Fetched['answer']): number {
    // A gateway keeps its pages only for a while, so its own node holds them in the cache as any other does.
    if (provider === this.host.network.id)
      return isPagePath(pathOfQuery(query) ?? '') ? RANK.ownDevice : RANK.local;
    return audience || this.host.network.isOwnDevice(provider) ? RANK.ownDevice : RANK.stranger;
  }

  private async askUntilIndexed(path: string, options: FindOptions): ReturnType<ManifestFinder['ask']> {
    const { clock } = this.host;
    const kind = options.reason?.kind ?? 'asked';
    const isDemand = (kind === 'asked' || kind === 'misses') && !options.isRepeat;
    let last: { doneBytes: number; at: number } | undefined;
    for (;;) {
      // Asking again is no further demand.
      const asked = await this.ask(path, options, isDemand && !last);
      const indexing = asked.replies.map(({ reply }) => reply).find((reply) => reply?.kind === 'indexing');
      if (!indexing) return asked;
      const { doneBytes, sizeBytes } = indexing;
      if (doneBytes !== last?.doneBytes) last = { doneBytes, at: clock.now() };
      else if (clock.now() - last.at > INDEXING_STALL_MS) return asked;
      options.onProgress?.({ path, phase: 'indexing', doneBytes, sizeBytes });
      await sleep(clock, INDEXING_POLL_MS, options.signal);
    }
  }

  private async ask(
    path: string,
    { signal, reason, timeoutMs, localOnly, pairedOnly, private: isPrivate }: FindOptions,
    isDemand: boolean,
  ): Promise<{ replies: Reply[]; absentFrom: string[] }> {
    const query = fileQuery(path);
    const isPage = isPagePath(path);
    // To ask this node's own gateway is to fetch from the web.
    const answer = isPage && localOnly ? undefined : await this.host.provide(query, signal);
    const cost = { from: this.host.network.id, hops: 0, connectMs: 0, latencyMs: 0 };
    const own = answer ? this.read(path, [{ answer, freshUntil: answer.expiresAt, ...cost }]) : [];
    const fetchOptions = {
      signal,
      private: isPrivate,
      implicit: reason !== undefined && reason.kind !== 'asked',
      demand: isDemand && !isPrivate,
      pairedOnly: pairedOnly || isPage,
      maxBytes: MAX_MANIFEST_BYTES,
    };
    const isSettled =
      localOnly || own[0]?.reply?.kind === 'file' || (isPage && own[0]?.reply?.kind === 'indexing');
    const gathered = isSettled ? NOBODY : await this.gather(query, fetchOptions, timeoutMs);
    const all = [...own, ...this.read(path, gathered.parts)];
    const answered = all.filter(({ reply }) => reply);
    const trusted = answered.filter(({ rank }) => rank > RANK.stranger);
    const empty = all.filter(({ reply }) => !reply).map(({ fetched }) => fetched.answer.provider);
    return {
      replies: trusted.length > 0 || isPage ? trusted : answered,
      absentFrom: [...gathered.absent, ...empty],
    };
  }

  /** One origin's malformed reply is reported, and does not hide the others'. */
  private read(path: string, parts: readonly Fetched[]): Reply[] {
    return parts.flatMap((fetched) => {
      try {
        return {
          reply: replyFromQuads(path, fetched.answer.quads),
          fetched,
          rank: this.rankOf(fetched.answer),
        };
      } catch (error) {
        this.host.failed(error);
        return [];
      }
    });
  }

  private offersIn(replies: readonly Reply[]): ManifestOffer[] {
    const now = this.host.clock.now();
    return replies.flatMap(({ reply, fetched, rank }) => {
      if (!reply || !('content' in reply)) return [];
      const { provider, issuedAt } = fetched.answer;
      // A copy from a peer's cache is as old as the origin's signature on it.
      const checkedAt = fetched.from === provider ? now : Math.min(now, issuedAt);
      return { manifest: reply satisfies Manifest, fetched, checkedAt, rank };
    });
  }
}
