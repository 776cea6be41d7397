import { startBrowserNode } from '../../browser/start-node.js';
import { decodeText } from '../../formats/text-file.js';
import { formatBytes } from '../../formats/units.js';
import { LimitError, messageOf } from '../../model/errors.js';
import { importCalendar } from '../../profile/import.js';
import { MAX_PROFILE_BYTES } from '../../profile/read.js';
import { profileOfText } from '../../runtime/library/text-inputs.js';
import type { LiveNode } from '../../runtime/live-node.js';
import type { Cancel } from '../../util/clock.js';
import { importText } from '../common/import-text.js';
import { answerWorker } from './relay.js';
import { respond } from './responses.js';
import { followLocation, followPower } from './sensors.js';
import {
  type AppSettings,
  cacheBytesFor,
  loadSettings,
  saveSettings,
  storageState,
  wasCleared,
} from './storage.js';

const DATABASE = 'daypack';
/** A tab that was hidden for this long may have been frozen, and its links may be dead without its knowing. */
const FROZEN_AFTER_MS = 30_000;

export interface AppEvents {
  /** Another tab runs the agent now. */
  readonly onTakenOver: () => void;
  /** The browser has wiped the store, so the agent has stopped. */
  readonly onCleared: () => void;
  readonly onProblem: (message: string) => void;
}

/** The agent in this tab, with what the app keeps and follows around it. */
export class AppNode {
  readonly wasCleared: boolean;
  private sensors: Cancel[] = [];

  private constructor(
    readonly node: LiveNode,
    public settings: AppSettings,
    private readonly events: AppEvents,
  ) {
    this.wasCleared = wasCleared(node.network.id);
    const stop = new AbortController();
    let hiddenAt = Infinity;
    const visibilityChanged = (): void => {
      if (document.hidden) hiddenAt = Date.now();
      else void this.reconnect({ afresh: Date.now() - hiddenAt > FROZEN_AFTER_MS });
    };
    document.addEventListener('visibilitychange', visibilityChanged, { signal: stop.signal });
    addEventListener('online', () => this.reconnect({ afresh: true }), { signal: stop.signal });
    node.defer(() => stop.abort());
    node.defer(answerWorker((request, signal) => respond(request, node, signal)));
    node.defer(() => this.stopSensors());
    this.startSensors();
  }

  static async start(events: AppEvents): Promise<AppNode> {
    const node = await startBrowserNode({
      data: DATABASE,
      cacheBytes: cacheBytesFor(await storageState()),
      takeOver: true,
      onTakenOver: events.onTakenOver,
      onCleared: events.onCleared,
    });
    // Read only now, when the tab that ran the agent before can no longer change them.
    const settings = await loadSettings();
    try {
      if (settings.profile) node.agent.setProfile(await profileOfText({ text: settings.profile }));
    } catch (error) {
      events.onProblem(`The saved profile cannot be read: ${messageOf(error)}`);
    }
    return new AppNode(node, settings, events);
  }

  /** Dials the paired devices now, unless one is in reach. With `afresh`, present links are not believed. */
  async reconnect({ afresh = false } = {}): Promise<void> {
    const { network } = this.node;
    if (network.deviceList.list().length === 0 || (network.neighbours().length > 0 && !afresh)) return;
    await network.setReachable(false);
    await network.setReachable(true);
  }

  async pair(invite: string): Promise<void> {
    await this.node.network.pairing.join(invite);
    await navigator.storage.persist();
  }

  async takeProfile(peerId: string): Promise<void> {
    await this.setProfile(await this.node.network.pairing.takeProfile(peerId));
  }

  /** Gives what happened, in words. */
  async importCalendar(file: File): Promise<string> {
    if (file.size > MAX_PROFILE_BYTES)
      throw new LimitError(`it is over the limit of ${formatBytes(MAX_PROFILE_BYTES)}`, { file: file.name });
    const calendar = decodeText(new Uint8Array(await file.arrayBuffer()), file.name);
    const { text, summary } = importCalendar(calendar, this.settings.profile, { file: file.name });
    await this.setProfile(text);
    return importText(file.name, summary);
  }

  async setSensors(change: Partial<Pick<AppSettings, 'usesLocation' | 'usesBattery'>>): Promise<void> {
    await this.save(change);
    this.stopSensors();
    this.startSensors();
  }

  private async setProfile(text: string): Promise<void> {
    const profile = await profileOfText({ text });
    await this.save({ profile: text });
    this.node.agent.setProfile(profile);
    await navigator.storage.persist();
  }

  private async save(change: Partial<AppSettings>): Promise<void> {
    await saveSettings({ ...this.settings, ...change });
    this.settings = { ...this.settings, ...change };
  }

  private startSensors(): void {
    const { agent } = this.node;
    const denied = (): void => {
      this.events.onProblem(
        "The browser refused the location. Allow it in the site's settings, and turn it on again.",
      );
      void this.setSensors({ usesLocation: false });
    };
    if (this.settings.usesLocation) this.sensors.push(followLocation(agent, denied));
    if (this.settings.usesBattery) this.sensors.push(followPower(agent));
  }

  private stopSensors(): void {
    for (const cancel of this.sensors.splice(0)) cancel();
  }
}
