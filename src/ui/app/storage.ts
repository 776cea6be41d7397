import { formatBytes } from '../../formats/units.js';
import { MiB } from '../../model/limits.js';

const SETTINGS_CACHE = 'daypack-settings';
const SETTINGS_KEY = 'settings.json';
const COOKIE = 'daypack-peer';
/** The longest that browsers allow. */
const COOKIE_SECONDS = 400 * 24 * 3600;
const MAX_CACHE_BYTES = 8192 * MiB;
/** The rest of the quota is left for the database's own overhead. */
const CACHE_SHARE_OF_QUOTA = 0.8;
const DEFAULT_QUOTA_BYTES = 320 * MiB;
const LOW_BYTES = 50 * MiB;

/** What the app keeps beside the agent's own store. */
interface AppSettings {
  /** The phone's own profile, as Turtle. */
  readonly profile: string;
  /** Not set by an earlier release, whose `profile` may hold a copy of the home's. */
  readonly isProfileOwn?: boolean;
  readonly usesLocation: boolean;
  readonly usesBattery: boolean;
}

export interface StorageState {
  /** Whether the browser has promised not to clear it when the device runs short. */
  readonly isPersistent: boolean;
  readonly usedBytes: number;
  readonly quotaBytes: number;
}

/** The app's settings. They lie in the browser's cache storage, since a profile can be too large for localStorage. */
export class SavedSettings {
  private saving: Promise<unknown> = Promise.resolve();

  private constructor(public current: AppSettings) {}

  static async load(): Promise<SavedSettings> {
    const saved = await caches.match(SETTINGS_KEY, { cacheName: SETTINGS_CACHE });
    return new SavedSettings({
      profile: '',
      usesLocation: false,
      usesBattery: false,
      ...(await saved?.json()),
    });
  }

  /** Changes take turns, and each holds only once it is stored. */
  change(change: Partial<AppSettings>): Promise<void> {
    const saved = this.saving.then(async () => {
      const next = { ...this.current, ...change };
      await (await caches.open(SETTINGS_CACHE)).put(SETTINGS_KEY, Response.json(next));
      this.current = next;
    });
    this.saving = saved.catch(() => {});
    return saved;
  }
}

export async function storageState(): Promise<StorageState> {
  const { usage = 0, quota = DEFAULT_QUOTA_BYTES } = await navigator.storage.estimate();
  return { isPersistent: await navigator.storage.persisted(), usedBytes: usage, quotaBytes: quota };
}

export function cacheBytesFor({ quotaBytes }: StorageState): number {
  return Math.min(MAX_CACHE_BYTES, Math.floor(CACHE_SHARE_OF_QUOTA * quotaBytes));
}

export function quotaWarning({ usedBytes, quotaBytes }: StorageState): string | undefined {
  const leftBytes = Math.max(0, quotaBytes - usedBytes);
  if (leftBytes >= LOW_BYTES) return undefined;
  return `the browser leaves this app only ${formatBytes(leftBytes)} more, so free some space on this device`;
}

/**
 * Whether the store has been wiped since the last start, which gives the agent a new identity. A browser that
 * evicts an origin's storage leaves its cookies, so one of those remembers the old identity.
 */
export function wasCleared(peerId: string): boolean {
  const before = new RegExp(`(?:^|; )${COOKIE}=([^;]+)`).exec(document.cookie)?.[1];
  // Only its end is kept, since the host sees cookies.
  const mark = peerId.slice(-4);
  // biome-ignore lint/suspicious/noDocumentCookie: older browsers have no Cookie Store
  document.cookie = `${COOKIE}=${mark}; Max-Age=${COOKIE_SECONDS}; SameSite=Lax`;
  return before !== undefined && before !== mark;
}
