import type { Agent } from '../../agent/agent.js';
import type { Cancel } from '../../util/clock.js';

const MAX_LOCATION_AGE_MS = 60_000;

// Only Chromium has these, so the DOM's types leave them out.
interface Battery extends EventTarget {
  readonly level: number;
  readonly charging: boolean;
}
interface Connection extends EventTarget {
  readonly type?: string;
  readonly saveData?: boolean;
}
const device = navigator as Navigator & { getBattery?(): Promise<Battery>; readonly connection?: Connection };

export const HAS_BATTERY = device.getBattery !== undefined;

/** The browser asks for permission. */
export function followLocation(agent: Agent, onDenied: () => void): Cancel {
  const watch = navigator.geolocation.watchPosition(
    ({ coords }) => agent.setLocation({ lat: coords.latitude, lon: coords.longitude }),
    (error) => error.code === error.PERMISSION_DENIED && onDenied(),
    { maximumAge: MAX_LOCATION_AGE_MS },
  );
  return () => navigator.geolocation.clearWatch(watch);
}

/** Sets the beliefs `battery`, `charging` and `metered`. */
export function followPower(agent: Agent): Cancel {
  const stop = new AbortController();
  const follow = (source: EventTarget, events: readonly string[], update: () => void): void => {
    if (stop.signal.aborted) return;
    for (const name of events) source.addEventListener(name, update, { signal: stop.signal });
    update();
  };
  device.getBattery?.().then(
    (battery) =>
      follow(battery, ['levelchange', 'chargingchange'], () =>
        agent.setBeliefs({ battery: Math.round(100 * battery.level), charging: battery.charging }),
      ),
    () => {},
  );
  const { connection } = device;
  if (connection) {
    follow(connection, ['change'], () =>
      agent.setBeliefs({ metered: connection.type === 'cellular' || connection.saveData === true }),
    );
  }
  return () => {
    stop.abort();
    // A belief cannot be withdrawn, so these are left at values that hold nothing back.
    agent.setBeliefs({ battery: 100, metered: false });
  };
}

/** Keeps the screen on while the task runs, where the browser allows: a locked screen freezes the tab. */
export async function whileAwake<T>(task: () => Promise<T>): Promise<T> {
  const request = () => navigator.wakeLock?.request('screen').catch(() => undefined);
  let lock = request();
  // The browser drops the lock whenever the tab is hidden.
  const again = (): void => {
    if (!document.hidden) lock = request();
  };
  document.addEventListener('visibilitychange', again);
  try {
    return await task();
  } finally {
    document.removeEventListener('visibilitychange', again);
    void lock?.then((held) => held?.release());
  }
}
