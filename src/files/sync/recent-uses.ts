import * as z from 'zod';
import type { Records } from '../../store/store.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { overlaps } from '../content/paths.js';
import { MAX_USES } from './messages.js';

/** The files that the owner has lately opened on this device, outside private activities, for paired devices. */
export class RecentUses {
  private readonly times = new BoundedMap<string, number>(MAX_USES);

  constructor(private readonly records: Records) {
    const stored = z.array(z.tuple([z.string(), z.number()])).safeParse(records.load().get('all')).data;
    for (const [path, at] of stored ?? []) this.times.set(path, at);
  }

  add(path: string, at: number): void {
    this.times.set(path, at);
    this.save();
  }

  hide(path: string): void {
    const before = this.times.size;
    for (const other of this.times.keys()) if (overlaps(other, path)) this.times.delete(other);
    if (this.times.size < before) this.save();
  }

  after(time: number): [path: string, at: number][] {
    return [...this.times].filter(([, at]) => at > time);
  }

  private save(): void {
    this.records.put('all', { toJSON: () => [...this.times] });
  }
}
