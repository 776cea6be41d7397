import { equalBytes } from '../../util/bytes.js';
import { ProtocolError } from '../events.js';
import { TIMING, WIRE } from '../limits.js';
import { decodeRoutes, decodeTopics } from '../wire/messages.js';

export interface KnownRoute {
  /** The peers after the neighbour, ending with the origin. */
  readonly via: readonly string[];
  readonly origin: string;
  readonly topics: ReadonlySet<string>;
}

const NO_TOPICS: ReadonlySet<string> = new Set();
const NO_ROUTES: ReadonlyMap<string, KnownRoute> = new Map();

/** A neighbour's list of topics, which is void unless it is repeated. Each method returns whether it changed. */
class TopicList {
  topics = NO_TOPICS;
  private payload: Uint8Array | undefined;
  private ageBeats = 0;

  get isCurrent(): boolean {
    return this.payload !== undefined;
  }

  renew(payload: Uint8Array): boolean {
    this.ageBeats = 0;
    if (this.payload && equalBytes(this.payload, payload)) return false;
    this.topics = new Set(decodeTopics(payload));
    this.payload = new Uint8Array(payload);
    return true;
  }

  beat(): boolean {
    if (!this.payload || ++this.ageBeats <= TIMING.announcementBeats) return false;
    this.topics = NO_TOPICS;
    this.payload = undefined;
    return true;
  }
}

/** What one neighbour has announced. */
export class PeerAnnouncements {
  readonly provided = new TopicList();
  readonly cached = new TopicList();
  private readonly table = new Map<string, KnownRoute>();

  constructor(
    private readonly self: string,
    private readonly peer: string,
  ) {}

  get isComplete(): boolean {
    return this.provided.isCurrent && this.cached.isCurrent;
  }

  /** By origin. Routes are not repeated: they count for as long as the provided topics do. */
  get routes(): ReadonlyMap<string, KnownRoute> {
    return this.provided.isCurrent ? this.table : NO_ROUTES;
  }

  /** The neighbour, and every origin that it has told of. */
  origins(): string[] {
    return [this.peer, ...this.table.keys()];
  }

  /** Returns the origins whose routes have changed. */
  updateRoutes(payload: Uint8Array): string[] {
    const changed: string[] = [];
    for (const { path, topics } of decodeRoutes(payload)) {
      const origin = path.at(-1) as string;
      const isUsable = topics.length > 0 && !path.includes(this.self) && !path.includes(this.peer);
      if (isUsable) this.table.set(origin, { via: path, origin, topics: new Set(topics) });
      if (isUsable || this.table.delete(origin)) changed.push(origin);
    }
    if (this.table.size > WIRE.routes) throw new ProtocolError(`it announces over ${WIRE.routes} routes`);
    return changed;
  }
}
