import type { ProfileDocument } from '../../api/week/document.js';
import { messageOf } from '../../model/errors.js';
import { decodeCalendar } from '../../profile/calendar/decode.js';
import type { Profile } from '../../profile/model.js';
import type { Following } from '../../runtime/following/following.js';
import { profileOfText } from '../../runtime/library/text-inputs.js';
import type { SavedSettings } from './storage.js';

/** The profile that is made on this phone, in Week and from imported calendars. The plan from home is kept apart. */
export class OwnProfile implements ProfileDocument {
  readonly name = 'Your plan on this device';

  constructor(
    private readonly settings: Pick<SavedSettings, 'current' | 'change'>,
    private readonly following: Pick<Following, 'setOwn' | 'onPlan' | 'with'>,
  ) {}

  /** Puts the saved profile in force. */
  async start(onProblem: (message: string) => void): Promise<void> {
    const report = (error: unknown): void => onProblem(`The saved plan cannot be read: ${messageOf(error)}`);
    const { profile } = this.settings.current;
    if (!profile) return;
    await profileOfText({ text: profile }).then((read) => this.following.setOwn(read), report);
    this.following.onPlan((home) => void this.dropTakenCopy(home).catch(report));
    const home = this.following.with(undefined);
    if (home) await this.dropTakenCopy(home).catch(report);
  }

  async read(): Promise<string | undefined> {
    return this.settings.current.profile || undefined;
  }

  async write(text: string): Promise<void> {
    const profile = await profileOfText({ text });
    await this.settings.change({ profile: text, isProfileOwn: true });
    this.following.setOwn(profile);
  }

  async importCalendar(bytes: Uint8Array, file: string): Promise<void> {
    const { importCalendar } = await import('../../profile/import.js');
    await this.write(
      importCalendar(decodeCalendar(bytes, file), this.settings.current.profile, { file }).text,
    );
  }

  private async dropTakenCopy(home: Profile): Promise<void> {
    if (this.settings.current.isProfileOwn) return;
    const { withoutTakenCopy } = await import('./taken-copy.js');
    const { profile, isProfileOwn } = this.settings.current;
    if (!isProfileOwn) await this.write(withoutTakenCopy(profile, home));
  }
}
