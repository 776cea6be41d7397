import type { Entry } from '../entry.js';
import type { Policy, Weight } from '../policy.js';
import { Queue, QueueNode } from '../queue.js';

type State = QueueNode<Entry<State>>;

/** Drops the entry that was used longest ago. */
export class Lru implements Policy<State> {
  private readonly queue = new Queue<Entry<State>>();

  added(entry: Entry<State>): void {
    entry.state = this.queue.push(new QueueNode(entry));
  }

  touched(entry: Entry<State>): void {
    this.queue.renew(entry.state);
  }

  removed(entry: Entry<State>): void {
    this.queue.remove(entry.state);
  }

  victim(incoming: Entry<State>): Entry<State> {
    return this.queue.oldest?.item ?? incoming;
  }

  weigh(entry: Entry<State>): Weight {
    let olderEntries = 0;
    for (let link = entry.state.older; link && olderEntries < 1000; link = link.older) olderEntries++;
    return { value: olderEntries, terms: { olderEntries } };
  }
}
