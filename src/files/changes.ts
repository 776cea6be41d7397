import { Alarm } from '../util/alarm.js';
import type { Clock } from '../util/clock.js';
import type { Emitter } from '../util/emitter.js';
import { isListing } from './copies/copy.js';
import type { FileEvents } from './types.js';

const GATHER_MS = 10;
const MAX_PATHS = 10_000;

/** Gathers the changes of a moment into one event. */
export class ChangeEvents {
  private paths: Set<string> | undefined = new Set();
  private isNamed = false;
  private isOfSource = false;
  private readonly alarm: Alarm;

  constructor(
    private readonly clock: Clock,
    private readonly events: Emitter<FileEvents>,
  ) {
    this.alarm = new Alarm(clock, () => this.flush());
  }

  /** With no path, anything may have changed. */
  add(path: string | undefined, isNamed = false): void {
    if (path !== undefined && isListing(path)) return;
    if (path === undefined || (this.paths?.add(path).size ?? 0) > MAX_PATHS) this.paths = undefined;
    this.isNamed ||= isNamed;
    this.alarm.setBy(this.clock.now() + GATHER_MS);
  }

  addSource(): void {
    this.isOfSource = true;
    this.alarm.setBy(this.clock.now() + GATHER_MS);
  }

  /** A caller who has waited for changes must find them told of already. */
  flush(): void {
    const { paths, isNamed, isOfSource } = this;
    Object.assign(this, { paths: new Set(), isNamed: false, isOfSource: false });
    if (paths?.size !== 0) this.events.emit('change', { paths: paths && [...paths], named: isNamed });
    if (isOfSource) this.events.emit('source', undefined);
  }

  stop(): void {
    this.alarm.stop();
  }
}
