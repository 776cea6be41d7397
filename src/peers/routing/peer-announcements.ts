import { equalBytes } from '../../util/bytes.js';
import { ProtocolError } from '../events.js';
import { TIMING, WIRE } from '../limits.js';
import {
  decodeOffers,
  decodeRoutes,
  hasTopics,
  NO_OFFERS,
  type Offers,
  type Route,
} from '../wire/announcements.js';

const NO_ROUTES: ReadonlyMap<string, Route> = new Map();

/** An announcement that is void unless it is repeated. Each method returns whether it changed. */
class RepeatedOffers {
  offers: Offers = NO_OFFERS;
  private payload: Uint8Array | undefined;
  private ageBeats = 0;

  get isCurrent(): boolean {
    return this.payload !== undefined;
  }

  renew(payload: Uint8Array): boolean {
    this.ageBeats = 0;
    if (this.payload && equalBytes(this.payload, payload)) return false;
    this.offers = decodeOffers(payload);
    this.payload = new Uint8Array(payload);
    return true;
  }

  beat(): boolean {
    if (!this.payload || ++this.ageBeats <= TIMING.announcementBeats) return false;
    this.offers = NO_OFFERS;
    this.payload = undefined;
    return true;
  }
}

/** What one neighbour has announced. */
export class PeerAnnouncements {
  readonly provided = new RepeatedOffers();
  readonly cached = new RepeatedOffers();
  private readonly table = new Map<string, Route>();

  constructor(
    private readonly self: string,
    private readonly peer: string,
  ) {}

  get isComplete(): boolean {
    return this.provided.isCurrent && this.cached.isCurrent;
  }

  /** By origin. Routes are not repeated: they count for as long as the provided topics do. */
  get routes(): ReadonlyMap<string, Route> {
    return this.provided.isCurrent ? this.table : NO_ROUTES;
  }

  /** The neighbour, and every origin that it has told of. */
  origins(): string[] {
    return [this.peer, ...this.table.keys()];
  }

  /** Returns the origins whose routes have changed. */
  updateRoutes(payload: Uint8Array): string[] {
    const changed: string[] = [];
    for (const route of decodeRoutes(payload)) {
      const { path, offers } = route;
      const origin = path.at(-1) as string;
      const isUsable = hasTopics(offers) && !path.includes(this.self) && !path.includes(this.peer);
      if (isUsable) this.table.set(origin, route);
      if (isUsable || this.table.delete(origin)) changed.push(origin);
    }
    if (this.table.size > WIRE.routes) throw new ProtocolError(`it announces over ${WIRE.routes} routes`);
    return changed;
  }
}
