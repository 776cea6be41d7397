import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Entry } from '../../cache/entry.js';
import type { Policy, PolicyContext, PolicyFactory } from '../../cache/policy.js';
import { InputError, messageOf } from '../../model/errors.js';

const REQUIRED_METHODS = ['added', 'touched', 'removed', 'victim'] as const;
const SHAPE = `its default export must be a function that returns an object with ${REQUIRED_METHODS.join(', ')}`;

/** A user's own policy, in a JavaScript module. */
interface PolicyModule {
  readonly default: PolicyFactory;
  /** The constants that `--set` may change, with their defaults. */
  readonly settings?: Readonly<Record<string, number>>;
}

/** By path. A function cannot be sent to another thread, so each thread loads the modules for itself. */
const loaded = new Map<string, PolicyModule>();

/** No built-in policy has a dot or a slash in its name. */
export function isPolicyModule(name: string): boolean {
  return /[./\\]/.test(name);
}

/** Loads those of the policies that are modules. Returns the names of the settings that they declare. */
export async function loadPolicyModules(names: readonly string[]): Promise<string[]> {
  const files = names.filter(isPolicyModule);
  for (const file of files) if (!loaded.has(file)) loaded.set(file, await importPolicy(file));
  return files.flatMap((file) => Object.keys(loaded.get(file)?.settings ?? {}));
}

/** What to hand an agent: the factory of a module that has been loaded, or else the name as it is. */
export function loadedPolicy(name: string): string | PolicyFactory {
  const module = loaded.get(name);
  if (!module) return name;
  return (context) => {
    // Inherited, not copied, because a context's fields change while the policy runs.
    const settings = { value: { ...module.settings, ...context.settings } };
    const withDefaults = Object.create(context, { settings }) as PolicyContext;
    return checked(
      blamed(name, () => module.default(withDefaults)),
      name,
    );
  };
}

async function importPolicy(file: string): Promise<PolicyModule> {
  if (!existsSync(file)) throw new InputError('there is no such policy file', { file });
  const module = (await import(pathToFileURL(file).href).catch((error: unknown) => {
    throw new InputError(`it does not load as a JavaScript module: ${messageOf(error)}`, { file });
  })) as PolicyModule;
  if (typeof module.default !== 'function') throw new InputError(SHAPE, { file });
  return module;
}

/** Turns a mistake in the policy into an error that names its file, where the cache would hang or miscount. */
function checked(policy: Policy, file: string): Policy {
  if (REQUIRED_METHODS.some((name) => typeof policy?.[name] !== 'function'))
    throw new InputError(SHAPE, { file });
  const held = new Set<Entry>();
  const guards: Pick<Policy, 'added' | 'removed' | 'victim'> = {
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
      throw new Error('victim() must return an entry that is in the cache, or the incoming one');
    },
  };
  return new Proxy(policy, {
    get(_, name) {
      const member: unknown = Reflect.get(Object.hasOwn(guards, name) ? guards : policy, name);
      if (typeof member !== 'function') return member;
      return (...values: unknown[]) => blamed(file, () => member.apply(policy, values));
    },
  });
}

function blamed<T>(file: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    const frame = (error as Error | undefined)?.stack?.split(`${pathToFileURL(file).href}:`)[1];
    throw new InputError(`the policy failed: ${messageOf(error)}`, {
      file,
      line: frame ? Number.parseInt(frame, 10) : undefined,
    });
  }
}
