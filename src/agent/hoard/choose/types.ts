/** What the chooser reads of a file in the catalogue. */
export interface KnownFile {
  readonly path: string;
  /** The cache room that it takes. */
  readonly weightBytes: number;
  readonly modifiedAt: number;
  readonly held: boolean;
  /** Only a paired device's files are guessed at. A stranger's must be named exactly. */
  readonly paired: boolean;
  /** This node provides it, so it needs no packing. */
  readonly local: boolean;
}

export interface KnownFiles {
  catalogue(path?: string): Iterable<KnownFile>;
  file(path: string): KnownFile | undefined;
}

/** What the chooser reads of a calendar event. */
export interface CalendarEvent {
  readonly title: string;
  readonly location?: string | undefined;
  /** The lines of its description, and its attachments' names. */
  readonly mentions?: readonly string[] | undefined;
  /** Each is `Name <address>` or an address. */
  readonly guests?: readonly string[] | undefined;
  /** The same for all events of one series. */
  readonly series?: string | undefined;
  /** What the rules make of it. Only the ratios between events matter; the default is 1. */
  readonly utility?: number | undefined;
}

export function utilityOf({ utility = 1 }: CalendarEvent): number {
  return utility;
}

export interface ChoiceRequest<Event extends CalendarEvent> {
  readonly now: number;
  readonly events: readonly Event[];
  /** The room that edits, pins and declared needs leave. */
  readonly roomBytes: number;
  /** Whether to fill the room that the events leave. */
  readonly guess: boolean;
  /** Whether a file has its room already, as part of a pin or a declared need. */
  readonly isKept?: (path: string) => boolean;
  /** Whether the owner has turned a file down for an event, or with no event, has freed it lately. */
  readonly isRefused?: (path: string, event: Event | undefined) => boolean;
  /** The factor by which the rules raise or lower a file's worth. */
  readonly weightOf?: (path: string) => number;
}

export interface ChosenFile {
  readonly path: string;
  readonly weightBytes: number;
  /** A clause for the owner, such as `you opened it yesterday`. */
  readonly reason: string;
}

export interface EventChoice<Event> {
  readonly event: Event;
  /** The files and folders that it points at. Turning one down refuses all that is under it. */
  readonly matches: readonly string[];
  /** The paths that it names exactly. They are needs, whether or not they have room or stay in the catalogue. */
  readonly named: readonly string[];
  /** The likeliest first. Two events may share a file. */
  readonly files: readonly ChosenFile[];
  /** What it points at and had no room. */
  readonly leftOut: { readonly fileCount: number; readonly weightBytes: number };
}

export interface Choice<Event> {
  /** One for each event, in the request's order. */
  readonly events: readonly EventChoice<Event>[];
  /** The best use of a byte first. None is in an event's files. */
  readonly guesses: readonly ChosenFile[];
}
