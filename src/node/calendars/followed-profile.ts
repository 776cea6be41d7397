import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { Agent } from '../../agent/agent.js';
import { messageOf, Notice } from '../../model/errors.js';
import { isCalendarAddress } from '../../profile/calendar/address.js';
import { emptyProfile, type Profile } from '../../profile/model.js';
import { readProfile } from '../../profile/read.js';
import { machineZone } from '../../profile/zone.js';
import { profileOfText } from '../../runtime/library/text-inputs.js';
import type { Lifetime } from '../../runtime/lifetime.js';
import type { Settings } from '../../runtime/settings.js';
import { wallClock } from '../../util/clock.js';
import type { PreparedChange } from '../prepared-change.js';
import { type Followed, followFiles } from '../providers/follow-files.js';
import { ownProfileIn } from '../saved-settings.js';
import { EventHistory } from './event-history.js';
import { CalendarFeed } from './feed.js';
import { profileTextWithCalendars } from './profile-sources.js';
import { readCalendar } from './read-calendar.js';
import { uploadsIn } from './uploads.js';

/** The path of a file, or the follower of an address. */
type Calendar = string | CalendarFeed;

/** Keeps the owner's profile, with the events of the calendars in it, up to date as any of them changes. */
export class FollowedProfile {
  /** Set by `open`. */
  followed!: Followed<Profile>;
  /** By path or address. */
  private sources = new Map<string, Calendar>();
  /** The saved files that have not been readable since the start, each with its warning. */
  private readonly unread = new Map<string, string>();
  private readonly history: EventHistory;
  private agent: Agent | undefined;

  private constructor(
    private readonly settings: Pick<Settings, 'profile' | 'data'>,
    private readonly onProblem: (problem: Error) => void,
  ) {
    this.history = new EventHistory(settings.data, onProblem);
  }

  static async open(
    settings: Pick<Settings, 'profile' | 'data' | 'calendar'>,
    saved: readonly string[] | undefined,
    lifetime: Lifetime,
  ): Promise<FollowedProfile> {
    const profile = new FollowedProfile(settings, lifetime.onProblem);
    profile.sources = await profile.openSources(saved ?? settings.calendar);
    for (const source of saved ?? []) if (!isCalendarAddress(source)) profile.unread.set(source, '');
    await profile.history.load();
    const files = (): unknown[] => [settings.profile, ...profile.sources.values()];
    profile.followed = await followFiles('profile', files, () => profile.load(), lifetime);
    lifetime.defer(() => profile.feeds.map((feed) => feed.stop()));
    for (const feed of profile.feeds) void feed.check();
    return profile;
  }

  get calendars(): string[] {
    return [...this.sources.keys()];
  }

  get exists(): boolean {
    return this.settings.profile !== undefined || this.sources.size > 0;
  }

  /** The oldest of the times at which the addresses were last read. */
  get checkedAt(): number | undefined {
    const times = this.feeds.map(({ copy }) => copy?.checkedAt ?? 0);
    return times.length > 0 ? Math.min(...times) : undefined;
  }

  attach(agent: Agent): void {
    this.agent = agent;
    this.followed.attach(agent);
    agent.beforePack(async () => void (await Promise.all(this.feeds.map((feed) => feed.check()))));
    this.showWarnings();
  }

  /** The profile's text with the calendars' events in it. */
  async read(): Promise<string> {
    for (const [file, before] of this.unread) {
      const warning = await checkFile(file).catch(
        (error: unknown) => `the calendar ${messageOf(error)} (none of its events is known)`,
      );
      if (warning && warning !== before) this.onProblem(new Notice(warning));
      if (warning && this.unread.has(file)) this.unread.set(file, warning);
      else this.forgetWarning(file);
    }
    this.showWarnings();
    const { profile } = this;
    const history = profile === undefined ? undefined : this.history;
    const calendars = [...this.sources.values()].filter(
      (each) => typeof each !== 'string' || !this.unread.has(each),
    );
    return profileTextWithCalendars({ profile, calendars, history }, this.onProblem);
  }

  /** Reads each new calendar. An address that does not answer is taken, since the machine may be offline. */
  async prepare(given: readonly string[]): Promise<PreparedChange> {
    const sources = await this.openSources(given);
    const added = [...sources].filter(([source]) => !this.sources.has(source)).map(([, each]) => each);
    const feeds = added.filter((each) => typeof each !== 'string');
    const discard = (): unknown => feeds.map((feed) => feed.stop());
    try {
      await Promise.all(added.map((each) => (typeof each === 'string' ? checkFile(each) : each.tryOut())));
    } catch (error) {
      discard();
      throw error;
    }
    const commit = async (): Promise<void> => {
      const removed = [...this.sources].filter(([source]) => !sources.has(source));
      this.sources = sources;
      for (const [, calendar] of removed) await this.remove(calendar);
      for (const feed of feeds) void feed.check();
      await this.followed.reload('always');
    };
    return { commit, discard };
  }

  /** The node's own profile counts from when its owner first saves it. */
  private get profile(): Settings['profile'] {
    const { profile, data } = this.settings;
    return data !== undefined && profile === ownProfileIn(data) && !existsSync(profile) ? undefined : profile;
  }

  private get feeds(): CalendarFeed[] {
    return [...this.sources.values()].filter((each) => typeof each !== 'string');
  }

  private async load(): Promise<Profile> {
    const { profile } = this;
    const text = await this.read();
    if (typeof profile === 'string') return readProfile(text, profile);
    return profile === undefined && text === '' ? emptyProfile(machineZone()) : profileOfText({ text });
  }

  private async openSources(given: readonly string[]): Promise<Map<string, Calendar>> {
    const sources = new Map<string, Calendar>();
    for (const each of given) {
      const source = isCalendarAddress(each) ? each : resolve(each);
      sources.set(
        source,
        this.sources.get(source) ?? (isCalendarAddress(each) ? await this.feedOf(each) : each),
      );
    }
    return sources;
  }

  private async feedOf(address: string): Promise<CalendarFeed> {
    const onChecked = async (isChanged: boolean): Promise<void> => {
      // Also with no change, since an earlier check may have brought one that is still being loaded.
      await this.followed.reload(isChanged ? 'always' : 'if-changed');
      this.showWarnings();
    };
    const { onProblem, settings } = this;
    const feed = new CalendarFeed(address, { data: settings.data, clock: wallClock, onProblem, onChecked });
    await feed.load();
    return feed;
  }

  /** The node's own copy of a calendar goes with it. A file of the owner's stays. */
  private async remove(calendar: Calendar): Promise<void> {
    const { data } = this.settings;
    if (typeof calendar === 'string') {
      this.forgetWarning(calendar);
      if (data !== undefined && dirname(calendar) === uploadsIn(data)) await rm(calendar, { force: true });
      return;
    }
    calendar.stop();
    this.forgetWarning(calendar.name);
    this.agent?.setChecked(`the calendar ${calendar.name}`, undefined);
    // The same address with a new password has the same copy.
    if (!this.feeds.some(({ name }) => name === calendar.name)) await calendar.deleteCopy();
  }

  private forgetWarning(name: string): void {
    this.unread.delete(name);
    this.agent?.setWarning(`calendar ${name}`, undefined);
  }

  private showWarnings(): void {
    for (const [file, warning] of this.unread) this.agent?.setWarning(`calendar ${file}`, warning);
    for (const { name, warning, copy } of this.feeds) {
      this.agent?.setWarning(`calendar ${name}`, warning);
      this.agent?.setChecked(`the calendar ${name}`, copy?.checkedAt);
    }
  }
}

async function checkFile(file: string): Promise<undefined> {
  const { importCalendar } = await import('../../profile/import.js');
  importCalendar(await readCalendar(file), '', { file });
}
