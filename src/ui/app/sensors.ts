import type { Agent } from '../../agent/agent.js';
import type { Cancel } from '../../util/clock.js';
import type { SavedSettings } from './storage.js';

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

type Sensing = Pick<Agent, 'setLocation' | 'setBeliefs'>;

/** Feeds the agent from the sensors that the owner has turned on. */
export class Sensors {
  private readonly running: Cancel[] = [];

  constructor(
    private readonly agent: Sensing,
    private readonly settings: SavedSettings,
    private readonly onProblem: (message: string) => void,
  ) {
    this.start();
  }

  async change(uses: { readonly usesLocation?: boolean; readonly usesBattery?: boolean }): Promise<void> {
    await this.settings.change(uses);
    this.stop();
    this.start();
  }

  stop(): void {
    for (const cancel of this.running.splice(0)) cancel();
  }

  private start(): void {
    const { usesLocation, usesBattery } = this.settings.current;
    const denied = (): void => {
      this.onProblem(
        "The browser refused the location. Allow it in the site's settings, and turn it on again.",
      );
      void this.change({ usesLocation: false });
    };
    if (usesLocation) this.running.push(followLocation(this.agent, denied));
    if (usesBattery) this.running.push(followPower(this.agent));
  }
}

/** The browser asks for permission. */
function followLocation(agent: Sensing, onDenied: () => void): Cancel {
  const watch = navigator.geolocation.watchPosition(
    ({ coords }) => agent.setLocation({ lat: coords.latitude, lon: coords.longitude }),
    (error) => error.code === error.PERMISSION_DENIED && onDenied(),
    { maximumAge: MAX_LOCATION_AGE_MS },
  );
  return () => navigator.geolocation.clearWatch(watch);
}

/** Sets the beliefs `battery`, `charging` and `metered`. */
function followPower(agent: Sensing): Cancel {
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
