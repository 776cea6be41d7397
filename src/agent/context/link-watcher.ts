import type { Network } from '../../model/network.js';
import { Query } from '../../model/query.js';
import type { Records } from '../../store/store.js';
import { Alarm } from '../../util/alarm.js';
import type { Clock } from '../../util/clock.js';
import { MINUTE_MS } from '../../util/clock.js';
import type { LinkSchedule } from './link-schedule.js';

const ANYTHING = new Query(null, null, null);
/** Among many peers reach changes all the time, and the schedule needs no finer grain than this. */
const MIN_INTERVAL_MS = MINUTE_MS;

/** Tells the `LinkSchedule` which origins are in reach. */
export class LinkWatcher {
  private readonly alarm: Alarm;
  private lookedAt = -Infinity;

  /** `arrived` hears that an origin has come into reach that has a gap, or is the only one. */
  constructor(
    private readonly clock: Clock,
    private readonly network: Network,
    private readonly link: LinkSchedule,
    private readonly arrived: () => void,
  ) {
    this.alarm = new Alarm(clock, () => this.look());
  }

  start(records: Records): void {
    this.link.start(this.clock.now(), records);
    this.look();
  }

  stop(): void {
    this.alarm.stop();
    this.link.stop(this.clock.now());
  }

  reachChanged(): void {
    if (Math.abs(this.clock.now() - this.lookedAt) >= MIN_INTERVAL_MS) this.look();
    else this.alarm.setBy(this.lookedAt + MIN_INTERVAL_MS);
  }

  private look(): void {
    const { link, network, clock } = this;
    const before = link.inReach;
    this.lookedAt = clock.now();
    link.observe(network.origins(ANYTHING), this.lookedAt);
    if (
      link.inReach.some(
        (origin) => before.length === 0 || (!before.includes(origin) && link.nextGap(origin, this.lookedAt)),
      )
    )
      this.arrived();
  }
}
