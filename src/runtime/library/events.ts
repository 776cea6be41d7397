import type { Verdict } from '../../agent/pack-report.js';
import type { Result } from '../../agent/reports.js';
import type { Edit } from '../../files/types.js';
import { DaypackError, InputError, messageOf } from '../../model/errors.js';
import type { Reason } from '../../model/reason.js';
import type { Cancel } from '../../util/clock.js';
import { didYouMean } from '../../util/text.js';
import type { LiveNode } from '../live-node.js';

/** What `agent.on` can listen for. A `query` field is the query's key, as `plan` and `explain` give it. */
export interface DaypackEvents {
  /** An explicit query has ended: with no result, if nobody answered. */
  query: {
    readonly query: string;
    readonly result: Result | undefined;
    readonly hit: boolean;
    readonly turnaroundMs: number;
  };
  /** An answer has come from a peer, for any reason. */
  fetch: {
    readonly query: string;
    readonly origin: string;
    readonly sizeBytes: number;
    readonly reason: Reason;
  };
  /** An answer has left the cache to make room. */
  evict: { readonly query: string };
  /** A file has arrived whole. */
  file: { readonly path: string; readonly sizeBytes: number };
  /** An edit waits, has gone home, is in conflict or was refused. */
  edit: Edit;
  /** The verdict or its warnings have changed. The first listener hears the present one at once. */
  verdict: Verdict;
  /** An activity has begun or ended. */
  activity: { readonly name: string; readonly active: boolean };
  /** A peer has come into direct reach, or left it. */
  peer: { readonly peerId: string; readonly connected: boolean };
  /** A pairing has been made or ended, by either side. */
  pairing: { readonly peerId: string; readonly paired: boolean };
  /** A fault that the agent outlives, as `onProblem` hears it. */
  problem: Error;
}

type Feed<Event> = (node: LiveNode, emit: (event: Event) => void) => Cancel;

const FEEDS: { readonly [Name in keyof DaypackEvents]: Feed<DaypackEvents[Name]> } = {
  query: ({ agent }, emit) =>
    agent.on('query', ({ query, result, hit, turnaroundMs }) =>
      emit({ query: query.key, result, hit, turnaroundMs }),
    ),
  fetch: ({ agent }, emit) =>
    agent.on('fetch', ({ query, fetched: { answer }, reason }) =>
      emit({ query: query.key, origin: answer.provider, sizeBytes: answer.sizeBytes, reason }),
    ),
  evict: ({ agent }, emit) => agent.on('evict', ({ query }) => emit({ query: query.key })),
  file: ({ agent }, emit) => agent.files.on('arrived', emit),
  edit: ({ agent }, emit) => agent.files.on('edit', emit),
  verdict: ({ agent }, emit) => agent.on('verdict', emit),
  activity({ agent }, emit) {
    const compare = differ([], (name, active) => emit({ name, active }));
    const hear = ({ activities }: { activities: readonly { name: string; active: boolean }[] }): void =>
      compare(activities.filter(({ active }) => active).map(({ name }) => name));
    // The activities that are running already are told first.
    let isListening = true;
    void agent.status().then(
      (status) => isListening && hear(status),
      () => {},
    );
    const cancel = agent.on('context', hear);
    return () => {
      isListening = false;
      cancel();
    };
  },
  peer({ network }, emit) {
    const listed = (): string[] =>
      network.neighbours().filter((peerId) => network.stateOf(peerId) === 'listed');
    const compare = differ(listed(), (peerId, connected) => emit({ peerId, connected }));
    return network.onReach(() => compare(listed()));
  },
  pairing({ network: { deviceList } }, emit) {
    const ids = (): string[] => deviceList.list().map(({ peerId }) => peerId);
    const compare = differ(ids(), (peerId, paired) => emit({ peerId, paired }));
    return deviceList.onChange(() => compare(ids()));
  },
  problem: ({ problems }, emit) => problems.listen(emit),
};

/** A listener runs after the agent has finished what it was doing, and its faults are reported as problems. */
export function listen<Name extends keyof DaypackEvents>(
  node: LiveNode,
  name: Name,
  listener: (event: DaypackEvents[Name]) => unknown,
): Cancel {
  if (!Object.hasOwn(FEEDS, name)) {
    throw new InputError(`there is no event "${name}"${didYouMean(String(name), Object.keys(FEEDS))}`);
  }
  if (typeof listener !== 'function') throw new InputError('a listener is a function');
  let isListening = true;
  const failed = (error: unknown): void =>
    node.problems.report(
      new DaypackError(`a listener for "${name}" failed: ${messageOf(error)}`, { cause: error }),
    );
  const cancel = FEEDS[name](node, (event) => {
    Promise.resolve()
      .then(() => isListening && listener(event))
      // A listener for problems would hear of its own failure, and fail again.
      .catch(name === 'problem' ? () => {} : failed);
  });
  return () => {
    isListening = false;
    cancel();
  };
}

/** Gives a function that takes a set's present members, and tells who has left and joined since its last call. */
function differ(
  initial: readonly string[],
  onChange: (member: string, isIn: boolean) => void,
): (members: readonly string[]) => void {
  let before = new Set(initial);
  return (members) => {
    const now = new Set(members);
    for (const member of before) if (!now.has(member)) onChange(member, false);
    for (const member of now) if (!before.has(member)) onChange(member, true);
    before = now;
  };
}
