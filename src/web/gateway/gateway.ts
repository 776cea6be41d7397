import { contentOf, refOf, totalBytes } from '../../files/content/content.js';
import { type ManifestReply, replyToQuad } from '../../files/content/manifest.js';
import { fileQuery, pathOfQuery } from '../../files/content/queries.js';
import type { BlockSource } from '../../files/content/storage.js';
import type { PageRequest } from '../../formats/page-url.js';
import { DaypackError, messageOf } from '../../model/errors.js';
import type { Asker } from '../../model/network.js';
import type { Provided, Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import { topicsOfQuery } from '../../model/topics.js';
import { MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { sleep } from '../../util/sleep.js';
import { writeArchive } from '../archive/archive.js';
import { PAGES_FOLDER, pageOfPath } from '../archive/page-path.js';
import { Crawl } from './crawl.js';
import type { GatewayPlatform, Spool } from './platform.js';
import type { EarlierResponse } from './response-fetcher.js';
import { SpoolShelf } from './spool-shelf.js';

const MAX_RUNNING_CRAWLS = 4;
const MAX_CRAWL_MS = 30 * MINUTE_MS;
/** An asker who comes back later than this for an outcome starts afresh. */
const OUTCOME_KEPT_MS = 30 * SECOND_MS;
/** An asker is told to ask again unless the page is done within this time. */
const REPLY_WAIT_MS = 250;
/** A reply must still be fresh when it arrives. */
const MIN_TTL_MS = 5 * SECOND_MS;
const MAX_KEEP_WAIT_MS = 10 * SECOND_MS;
const MAX_REASON_CHARACTERS = 1000;
const THIS_NODE = '';

/** The pages that the gateway's own node holds. They are its HTTP cache. */
export interface GatewayCache {
  lookup(url: string): Promise<EarlierResponse | undefined>;
  /** Asks the gateway for the page, and holds it if there is room. */
  keep(page: PageRequest): Promise<void>;
}

interface Outcome {
  readonly reply: ManifestReply;
  readonly staleAt: number;
}

interface Job {
  /** Those who asked while it ran, and have not had its outcome yet. Anybody else starts another. */
  readonly waiting: Set<string>;
  done?: Promise<void>;
  crawl?: Crawl | undefined;
  outcome?: Outcome;
  endedAt?: number;
}

/** Fetches web pages for its node and for paired devices, and provides each as a file; see `pagePath`. */
export class Gateway implements Provider {
  readonly audience = 'paired';
  readonly remote = true;
  /** Set once the agent exists. */
  cache: GatewayCache | undefined;
  private readonly offered = new Set(topicsOfQuery(fileQuery(PAGES_FOLDER)));
  private readonly jobs = new Map<string, Job>();
  private readonly spools: SpoolShelf;
  private readonly running = new Set<AbortController>();
  /** Settles when the pages that have been fetched are in the cache, where the next crawl looks for them. */
  private keeping: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly platform: GatewayPlatform,
    /** The lifetime of a page that states none. */
    private readonly defaultTtlMs: number,
  ) {
    this.spools = new SpoolShelf(platform.clock);
  }

  topics(): ReadonlySet<string> {
    return this.offered;
  }

  async answer(query: Query, signal?: AbortSignal, asker?: Asker): Promise<Provided | undefined> {
    const { clock } = this.platform;
    const path = query.object === null ? pathOfQuery(query) : undefined;
    const page = path === undefined ? undefined : pageOfPath(path);
    // Not even `--public` lends the uplink to strangers.
    if (path === undefined || !page || asker?.paired === false || this.isClosed) return undefined;
    const who = asker?.peerId ?? THIS_NODE;
    for (const [key, { endedAt = Infinity }] of this.jobs)
      if (clock.now() - endedAt > OUTCOME_KEPT_MS) this.jobs.delete(key);
    let job = this.jobs.get(path);
    if (!job || (job.outcome && !job.waiting.has(who))) job = this.start(path, page);
    job.waiting.add(who);
    if (!job.outcome) await Promise.race([job.done, sleep(clock, REPLY_WAIT_MS, signal)]);
    if (job.outcome) job.waiting.delete(who);
    const doneBytes = job.crawl?.doneBytes ?? 0;
    const { reply, staleAt } = job.outcome ?? {
      reply: { kind: 'indexing', doneBytes, sizeBytes: doneBytes },
      staleAt: 0,
    };
    return {
      quads: [replyToQuad(path, reply)],
      ttlMs: Math.max(MIN_TTL_MS, staleAt - clock.now()),
      audience: 'paired',
    };
  }

  readonly readBlock: BlockSource = (id) => this.spools.read(id);

  async close(): Promise<void> {
    this.isClosed = true;
    for (const stop of this.running) stop.abort(new DaypackError('its gateway has stopped'));
    this.platform.client.close();
    await Promise.all([...this.jobs.values()].map(({ done }) => done));
    await this.spools.close();
  }

  private start(path: string, page: PageRequest): Job {
    const job: Job = { waiting: new Set() };
    const failed = (error: unknown): Outcome => {
      const reason = `could not get ${page.url.slice(0, 300)}: ${messageOf(error)}`.slice(
        0,
        MAX_REASON_CHARACTERS,
      );
      return { reply: { kind: 'unreadable', reason }, staleAt: 0 };
    };
    this.jobs.set(path, job);
    job.done = this.capture(path, page, job)
      .catch(failed)
      .then((outcome) => {
        Object.assign(job, { outcome, crawl: undefined, endedAt: this.platform.clock.now() });
        if (outcome.reply.kind !== 'file' || job.waiting.has(THIS_NODE)) return;
        job.waiting.add(THIS_NODE);
        // With no room for it, the next refresh only costs more.
        const kept = this.cache?.keep(page).catch(() => {});
        this.keeping = Promise.all([this.keeping, kept]).then(() => {});
      });
    return job;
  }

  private async capture(path: string, page: PageRequest, job: Job): Promise<Outcome> {
    const { clock, crypto, client } = this.platform;
    const refusal = client.refusal(page.url);
    if (refusal) throw new DaypackError(refusal);
    if (this.running.size >= MAX_RUNNING_CRAWLS)
      throw new DaypackError(`the gateway is busy with ${MAX_RUNNING_CRAWLS} other pages; try again soon`);
    const stop = new AbortController();
    const tooSlow = (): void =>
      stop.abort(new DaypackError(`it takes over ${MAX_CRAWL_MS / MINUTE_MS} minutes; lower the depth`));
    const cancelTimer = clock.after(MAX_CRAWL_MS, tooSlow);
    this.running.add(stop);
    let spool: Spool | undefined;
    try {
      await Promise.race([this.keeping, sleep(clock, MAX_KEEP_WAIT_MS, stop.signal)]);
      spool = await this.platform.openSpool();
      const stored = async (url: string): Promise<EarlierResponse | undefined> => this.cache?.lookup(url);
      job.crawl = new Crawl(page, { ...this.platform, spool, signal: stop.signal, stored });
      const capture = await job.crawl.run(this.defaultTtlMs);
      const { head, blocks } = writeArchive(capture, crypto);
      const { content, tables } = contentOf(blocks, crypto);
      for (const block of [...head, ...tables]) await spool.put(block);
      this.spools.add(spool);
      const sizes = { sizeBytes: content.sizeBytes, indexBytes: totalBytes(tables.map(refOf)) };
      return {
        reply: { kind: 'file', path, modifiedAt: clock.now(), content, ...sizes },
        staleAt: capture.staleAt,
      };
    } catch (error) {
      await spool?.close();
      throw error;
    } finally {
      cancelTimer();
      this.running.delete(stop);
      // This ends the timers that lost a race.
      stop.abort();
    }
  }
}
