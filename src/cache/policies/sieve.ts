import type { Entry } from '../entry.js';
import type { Policy, Weight } from '../policy.js';
import { Queue, QueueNode } from '../queue.js';
import { definePolicy } from './definition.js';

class State extends QueueNode<Entry<State>> {
  visited = false;
}

/**
 * SIEVE (Zhang et al. 2024): entries stay in order of arrival. A hand moves from old to new, sparing once each
 * entry that was hit since it last passed.
 */
class Sieve implements Policy<State> {
  private readonly queue = new Queue<Entry<State>>();
  private hand: QueueNode<Entry<State>> | undefined = undefined;

  added(entry: Entry<State>): void {
    entry.state = new State(entry);
    this.queue.push(entry.state);
  }

  touched(entry: Entry<State>): void {
    entry.state.visited = true;
  }

  removed({ state }: Entry<State>): void {
    if (this.hand === state) this.hand = state.newer;
    this.queue.remove(state);
  }

  victim(incoming: Entry<State>): Entry<State> {
    this.hand ??= this.queue.oldest;
    while (this.hand?.item.state.visited) {
      this.hand.item.state.visited = false;
      this.hand = this.hand.newer ?? this.queue.oldest;
    }
    return this.hand?.item ?? incoming;
  }

  weigh({ state }: Entry<State>): Weight {
    const visited = Number(state.visited);
    return { value: visited, terms: { visited } };
  }
}

export const sieve = definePolicy({
  name: 'sieve',
  keeps: 'what has been used since a moving hand last passed it',
  paper: 'Zhang et al. (2024)',
  isBaseline: true,
  create: () => new Sieve(),
});
