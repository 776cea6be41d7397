import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Policy, PolicyContext, PolicyFactory } from '../../cache/policy.js';
import { InputError, messageOf } from '../../model/errors.js';

const REQUIRED_METHODS = ['added', 'touched', 'removed', 'victim'] as const;
const SHAPE = `its default export must be a function that returns an object with ${REQUIRED_METHODS.join(', ')}`;

const DECLINE_ALL: Policy = { added() {}, touched() {}, removed() {}, victim: (incoming) => incoming };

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

/**
 * What to hand an agent: the factory of a module that has been loaded, or else the name as it is. A policy is called
 * from timers that have no caller to throw to, so its mistakes go to `onFailure`.
 */
export function loadedPolicy(name: string, onFailure: (error: InputError) => void): string | PolicyFactory {
  const module = loaded.get(name);
  if (!module) return name;
  return (context) => {
    // Inherited, not copied, because a context's fields change while the policy runs.
    const settings = { value: { ...module.settings, ...context.settings } };
    try {
      const policy = module.default(Object.create(context, { settings }) as PolicyContext);
      if (REQUIRED_METHODS.some((method) => typeof policy?.[method] !== 'function')) throw new Error(SHAPE);
      return checked(policy, (error) => onFailure(failureIn(name, error)));
    } catch (error) {
      onFailure(failureIn(name, error));
      return DECLINE_ALL;
    }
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

/** Catches what the policy throws, and a victim with which the cache would hang or miscount. */
function checked(policy: Policy, onFailure: (error: unknown) => void): Policy {
  const held = new Set<unknown>();
  const call = (name: string | symbol, values: unknown[]): unknown => {
    if (name === 'added') held.add(values[0]);
    if (name === 'removed') held.delete(values[0]);
    const result: unknown = Reflect.apply(Reflect.get(policy, name), policy, values);
    if (name !== 'victim' || result === values[0] || held.has(result)) return result;
    throw new Error('victim() must return an entry that is in the cache, or the incoming one');
  };
  return new Proxy(policy, {
    get(target, name) {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function') return member;
      return (...values: unknown[]) => {
        try {
          return call(name, values);
        } catch (error) {
          onFailure(error);
          return name === 'victim' ? values[0] : undefined;
        }
      };
    },
  });
}

function failureIn(file: string, error: unknown): InputError {
  const frame = (error as Error | undefined)?.stack?.split(`${pathToFileURL(file).href}:`)[1];
  const line = frame ? Number.parseInt(frame, 10) : undefined;
  return new InputError(`the policy failed: ${messageOf(error)}`, { file, line });
}
