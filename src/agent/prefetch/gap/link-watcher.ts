import { Query } from '../../../model/query.js';
import { Alarm } from '../../../util/alarm.js';
import { MINUTE_MS } from '../../../util/clock.js';
import type { AgentCore } from '../../core.js';

const ANYTHING = new Query(null, null, null);
/** Among many peers reach changes all the time, and the schedule needs no finer grain than this. */
const MIN_INTERVAL_MS = MINUTE_MS;

/** Tells the `LinkSchedule` which origins are in reach. */
export class LinkWatcher {
  private readonly alarm: Alarm;
  private lookedAt = -Infinity;

  /** `arrived` hears that an origin has come into reach that has a gap, or is the only one. */
  constructor(
    private readonly core: AgentCore,
    private readonly arrived: () => void,
  ) {
    this.alarm = new Alarm(core.clock, () => this.look());
  }

  start(): void {
    this.core.context.link.start(this.core.clock.now(), this.core.records('link'));
    this.look();
  }

  stop(): void {
    this.alarm.stop();
    this.core.context.link.stop(this.core.clock.now());
  }

  reachChanged(): void {
    if (Math.abs(this.core.clock.now() - this.lookedAt) >= MIN_INTERVAL_MS) this.look();
    else this.alarm.setBy(this.lookedAt + MIN_INTERVAL_MS);
  }

  private look(): void {
    const { context, network, clock } = this.core;
    const { link } = context;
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
