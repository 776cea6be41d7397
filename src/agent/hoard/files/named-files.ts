import * as z from 'zod';
import { nameOf } from '../../../files/content/paths.js';
import { keyOf } from '../../../profile/calendar/event-key.js';
import type { Records } from '../../../store/store.js';
import type { Clock } from '../../../util/clock.js';
import { DAY_MS } from '../../../util/clock.js';
import { foldName } from '../../../util/text.js';
import type { CalendarEvent } from '../choose/types.js';

/** What an event named is remembered this long after it was last seen, which covers a monthly series. */
const LIFETIME_MS = 40 * DAY_MS;

const storedSchema = z.object({ paths: z.array(z.string()), at: z.number() });

/** The last word of a document's name. Other extensions are too often the ends of host names and abbreviations. */
const DOCUMENT =
  /(?<![\p{L}\p{N}_-])[\p{L}\p{N}_-]+\.(?:pdf|docx?|xlsx?|pptx?|od[tsp]|dwg|csv|txt|zip|mp4)\b/giu;

/** The documents that an event's text speaks of, and that are not among the paths found for it. */
export function unknownNames({ mentions = [] }: CalendarEvent, paths: readonly string[]): string[] {
  const names = mentions.flatMap((line) => line.replace(/https?:\/\/\S+/gi, '').match(DOCUMENT) ?? []);
  return [...new Set(names)].filter((name) => !paths.some((path) => foldName(path).endsWith(foldName(name))));
}

/** Remembers the files that each event names, so that one stays a need when its catalogue loses it. */
export class NamedFiles {
  /** By a hash of the event's description, since a changed one may no longer name them. */
  private readonly named = new Map<string, z.infer<typeof storedSchema>>();

  constructor(
    private readonly clock: Clock,
    private readonly records: Records,
  ) {}

  load(): void {
    for (const [key, value] of this.records.load()) {
      const stored = storedSchema.safeParse(value);
      if (stored.success && this.clock.now() - stored.data.at < LIFETIME_MS) this.named.set(key, stored.data);
      else this.records.delete(key);
    }
  }

  /** The paths that an event names now, and those that it named before and that `stays` holds on to. */
  update(
    { title, mentions }: CalendarEvent,
    found: readonly string[],
    stays: (path: string) => boolean,
  ): string[] {
    const key = keyOf(JSON.stringify(mentions?.length ? mentions : title));
    const before = this.named.get(key);
    // A file that is now found in another folder has moved.
    const names = new Set(found.map(nameOf));
    const paths = [
      ...found,
      ...(before?.paths ?? []).filter((path) => !names.has(nameOf(path)) && stays(path)),
    ];
    const at = this.clock.now();
    if (String(paths) !== String(before?.paths ?? []) || (before && at - before.at > DAY_MS)) {
      this.named.set(key, { paths, at });
      this.records.put(key, { paths, at });
    }
    return paths;
  }
}
