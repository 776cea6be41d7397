import { z } from 'zod';
import type { EventVersion } from '../../profile/calendar/carry-over.js';
import { SavedFile } from './saved-file.js';

const MAX_VERSIONS = 50;

const schema = z.array(z.tuple([z.string(), z.array(z.object({ title: z.string(), start: z.number() }))]));

/**
 * Remembers the titles and starts that the events of followed calendars have had. Following writes nothing to the
 * profile, so only this tells which event an activity that the owner wrote there was meant for.
 */
export class EventHistory {
  versions = new Map<string, EventVersion[]>();
  private readonly saved: SavedFile<z.infer<typeof schema>>;

  constructor(data: string | undefined, onProblem: (problem: Error) => void) {
    this.saved = new SavedFile(data, 'history', schema, onProblem);
  }

  async load(): Promise<void> {
    this.versions = new Map(await this.saved.load());
  }

  /** Takes every event of every calendar. One that has gone is forgotten, unless it had changed and may come back. */
  async record(present: readonly (readonly [key: string, version: EventVersion])[]): Promise<void> {
    const before = JSON.stringify([...this.versions]);
    const keys = new Set(present.map(([key]) => key));
    for (const [key, known] of this.versions)
      if (known.length === 1 && !keys.has(key)) this.versions.delete(key);
    for (const [key, version] of present) {
      const known = this.versions.get(key) ?? [];
      if (known.some(({ title, start }) => title === version.title && start === version.start)) continue;
      // The first is the likeliest to have been written for, so the second makes room.
      this.versions.set(key, [...known.toSpliced(1, Number(known.length >= MAX_VERSIONS)), version]);
    }
    if (JSON.stringify([...this.versions]) !== before) await this.saved.save([...this.versions]);
  }
}
