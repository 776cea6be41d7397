import type { Provided, Provider } from '../../../src/model/provider.js';
import { Query } from '../../../src/model/query.js';
import { literal, type Quad } from '../../../src/model/terms.js';
import { topicsOfQuads } from '../../../src/model/topics.js';
import { type Cancel, type Clock, SECOND_MS } from '../../../src/util/clock.js';
import { Emitter } from '../../../src/util/emitter.js';

const VERSION = 'http://example.org/version';
const BODY = 'http://example.org/body';
/** The last two go in parts, and the last fills more than one window. */
const BODY_BYTES = [20, 200, 900, 3000, 70_000, 330_000];
const LIVES_MS = [5 * SECOND_MS, 20 * SECOND_MS, 120 * SECOND_MS];

/** One reply of a provider, as the referee remembers it. */
export interface Issue {
  readonly query: Query;
  readonly quads: readonly Quad[];
  /** By the origin's clock. */
  readonly issuedAt: number;
  readonly ttlMs: number;
}

export interface FeedOptions {
  /** The namespace of its subjects. Feeds that share one have triples about the same subjects. */
  readonly topic: string;
  readonly itemCount?: number;
  readonly audience?: 'paired';
}

/** A provider of a few items that change, which remembers all that it has said. */
export class Feed implements Provider {
  readonly audience: 'paired' | undefined;
  private readonly topic: string;
  readonly issues: Issue[] = [];
  /** Each item whole, and one triple of it, which the whole contains. */
  readonly queries: readonly Query[];
  private readonly items: Quad[][];
  private readonly events = new Emitter<{ change: undefined }>();
  private readonly offered: ReadonlySet<string>;
  private version = 0;

  constructor(
    /** Each of its literals starts with this. */
    private readonly name: string,
    private readonly clock: Clock,
    { topic, itemCount = BODY_BYTES.length, audience }: FeedOptions,
  ) {
    this.topic = topic;
    this.audience = audience;
    this.items = Array.from({ length: itemCount }, (_, index) => this.item(index));
    this.offered = topicsOfQuads(this.items.flat());
    this.queries = this.items.flatMap((_, index) =>
      [null, VERSION].map((predicate) => new Query(this.subject(index), predicate, null)),
    );
  }

  topics(): ReadonlySet<string> {
    return this.offered;
  }

  isAuthorOf([, , object]: Quad): boolean {
    return object.startsWith(`"${this.name} `);
  }

  present(query: Query): Quad[] {
    return this.items.flat().filter((quad) => query.matches(quad));
  }

  answer(query: Query): Provided {
    const quads = this.present(query);
    const ttlMs = LIVES_MS[Number(query.subject?.at(-1)) % LIVES_MS.length] ?? SECOND_MS;
    this.issues.push({ query, quads, issuedAt: this.clock.now(), ttlMs });
    return { quads, ttlMs };
  }

  onChange(listener: () => void): Cancel {
    return this.events.on('change', listener);
  }

  change(): void {
    const index = ++this.version % this.items.length;
    this.items[index] = this.item(index);
    this.events.emit('change', undefined);
  }

  private subject(index: number): string {
    return `http://example.org/${this.topic}/${index}`;
  }

  private item(index: number): Quad[] {
    return [
      [this.subject(index), VERSION, literal(`${this.name} ${this.version}`)],
      [this.subject(index), BODY, literal(`${this.name} ${'x'.repeat(BODY_BYTES[index] ?? 0)}`)],
    ];
  }
}
