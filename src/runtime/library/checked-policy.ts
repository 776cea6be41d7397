import type { Entry } from '../../cache/entry.js';
import type { Policy, PolicyFactory } from '../../cache/policy.js';
import { InputError } from '../../model/errors.js';

const REQUIRED_METHODS = ['added', 'touched', 'removed', 'victim'] as const;

/** Finds a missing method at the start, and not days later when the cache first fills. */
export function checkedPolicy(factory: PolicyFactory): PolicyFactory {
  return (context) => {
    const policy = factory(context);
    const missing = REQUIRED_METHODS.filter((name) => typeof policy?.[name] !== 'function');
    if (missing.length === 0) return withCheckedVictims(policy);
    throw new InputError(`the option "policy" is wrong: what it makes has no ${missing.join(', ')}`);
  };
}

/** Evicting an entry that the cache does not hold would spoil its count of bytes. */
function withCheckedVictims(policy: Policy): Policy {
  const held = new Set<Entry>();
  const checks: Pick<Policy, 'added' | 'removed' | 'victim'> = {
    added(entry, now) {
      held.add(entry);
      policy.added(entry, now);
    },
    removed(entry, now, evicted) {
      held.delete(entry);
      policy.removed(entry, now, evicted);
    },
    victim(incoming, now) {
      const victim = policy.victim(incoming, now);
      if (victim === incoming || held.has(victim)) return victim;
      throw new InputError(
        "the policy's victim() must return an entry that was added and not removed, or the incoming one",
      );
    },
  };
  // The optional members stay the policy's own, bound to it, since it may be a class with private fields.
  return new Proxy(checks as Policy, {
    get(_, name) {
      const member: unknown = Object.hasOwn(checks, name)
        ? Reflect.get(checks, name)
        : Reflect.get(policy, name);
      return typeof member === 'function' ? member.bind(policy) : member;
    },
  });
}
