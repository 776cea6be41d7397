import type { Entry } from '../entry.js';
import type { Policy, Weight } from '../policy.js';
import { Queue, QueueNode } from '../queue.js';
import { definePolicy } from './definition.js';

/** An explanation counts no more older entries than this, so that it is quick in a large cache. */
const MAX_COUNTED = 1000;

type State = QueueNode<Entry<State>>;

/** Drops the entry that was used longest ago. */
class Lru implements Policy<State> {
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
    for (let node = entry.state.older; node && olderEntries < MAX_COUNTED; node = node.older) olderEntries++;
    return { value: olderEntries, terms: { olderEntries } };
  }
}

export const lru = definePolicy({
  name: 'lru',
  keeps: 'what was used last',
  isBaseline: true,
  create: () => new Lru(),
});
