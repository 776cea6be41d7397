import { sha256 } from '@noble/hashes/sha2.js';
import * as z from 'zod';
import { decodeCalendar } from '../../profile/calendar/decode.js';
import type { ImportResult } from '../../profile/import.js';
import type { Profile } from '../../profile/model.js';
import { MAX_PROFILE_BYTES, readProfile } from '../../profile/read.js';
import { Draft } from '../../profile/write/draft.js';
import { RuleSet } from '../../rules/rule-set.js';
import { combineProfiles } from '../../runtime/following/combine.js';
import { encodeUtf8, fromBase64, toHex } from '../../util/bytes.js';
import type { Routes } from '../call.js';
import { HttpError } from '../refusal.js';
import { json } from '../reply.js';
import { applyEdit } from './apply.js';
import { curvesOf } from './curves.js';
import type { ProfileDocument } from './document.js';
import { parseEdit } from './edits.js';
import { type Checked, check, mondayOf } from './view.js';

export interface WeekOptions {
  /** The screen sends the page's query string with every call, so one server can offer several profiles. */
  readonly document: (params: URLSearchParams) => ProfileDocument | Promise<ProfileDocument>;
  /** The events of the calendars that it follows are shown beside the document's slots. */
  readonly agent?: { readonly profile: Profile };
  /** A plan that is followed from another device. All its slots are shown too. */
  readonly home?: () => Profile | undefined;
  readonly now?: () => number;
  readonly rules?: RuleSet;
  /** Whether the server also has the routes that list files and topics. By default it has them if it has an agent. */
  readonly canPick?: boolean;
}

export interface StoredProfile {
  readonly name: string;
  readonly note?: string;
  readonly text: string;
  /** Empty while nothing is stored. */
  readonly version: string;
  readonly canPick: boolean;
}

export interface Versions {
  readonly version: string;
  /** This changes whenever the followed events may have changed. */
  readonly followed: number;
}

export interface Changed extends Checked {
  readonly text: string;
  /** What an import did. */
  readonly summary?: ImportResult['summary'];
}

/** Room for the profile as JSON, and a calendar in base 64. */
const BODY_BYTES = 3 * MAX_PROFILE_BYTES;

const textSchema = z.object({
  text: z.string().max(MAX_PROFILE_BYTES),
  week: z.number().int().min(-500_000).max(500_000).default(0),
});
const changeSchema = textSchema.extend({
  edit: z.unknown().optional(),
  calendar: z.object({ file: z.string(), base64: z.base64() }).optional(),
});

/** The routes of the Week screen. The page holds the unsaved text, and sends it with each call. */
export function weekRoutes({
  document,
  agent,
  home,
  now = Date.now,
  rules = RuleSet.defaults(),
  canPick = agent !== undefined,
}: WeekOptions): Routes {
  const versionOf = remembering((text: string | undefined) =>
    text === undefined ? '' : toHex(sha256(encodeUtf8(text))),
  );
  let changes = 0;
  const followedVersionOf = remembering((_: Profile | undefined) => changes++);
  // Reading a large profile is most of the cost of a call, and calls come in runs about one text.
  let latest: Draft | undefined;
  const draftOf = (text: string): Draft => {
    if (latest?.text !== text) latest = new Draft(text);
    return latest;
  };

  /** A profile that has imported an event holds its key, even after the owner has removed its slot. */
  const followedBeside = (text: string): Profile | undefined => {
    if (!agent) return undefined;
    const events = { ...agent.profile, slots: agent.profile.slots.filter(({ series }) => series) };
    const plan = home?.();
    const profile = plan ? combineProfiles(events, plan) : events;
    const words = new Set(text.split(/["'\s]/));
    return { ...profile, slots: profile.slots.filter(({ series }) => !series || !words.has(series)) };
  };

  // Saves take turns, so that two tabs cannot both pass the check of the version.
  let lastSave: Promise<unknown> = Promise.resolve();
  const save = (
    source: ProfileDocument,
    change: (stored: string | undefined) => string,
  ): Promise<Response> => {
    const saving = lastSave.then(async () => {
      const stored = await source.read();
      const text = change(stored);
      await source.write(text, stored, await readProfile(text, source.name));
      return json(versionOf(text));
    });
    lastSave = saving.catch(() => undefined);
    return saving;
  };

  return {
    async 'GET /ui/week/document'({ params }) {
      const source = await document(params);
      const text = await source.read();
      const { name, note, draft = '' } = source;
      const version = versionOf(text);
      return json({ name, note, text: text ?? draft, version, canPick } satisfies StoredProfile);
    },

    async 'PUT /ui/week/document'(call) {
      const { text, version } = await call.json(textSchema.extend({ version: z.string() }), BODY_BYTES);
      const source = await document(call.params);
      return save(source, (stored) => {
        if (versionOf(stored) === version) return text;
        throw new HttpError(409, 'changed', `${source.name} has just changed elsewhere; save again`);
      });
    },

    async 'GET /ui/week/versions'({ params }) {
      const version = versionOf(await (await document(params)).read());
      return json({ version, followed: followedVersionOf(agent?.profile) } satisfies Versions);
    },

    /** Makes one edit and saves it at once, for the screens that hold no text. */
    async 'POST /ui/week/apply'(call) {
      const edit = parseEdit((await call.json(z.object({ edit: z.unknown() }))).edit);
      const source = await document(call.params);
      return save(source, (stored) => applyEdit(new Draft(stored ?? source.draft ?? ''), edit).text);
    },

    /** Shows a week of the text, after making an edit or importing a calendar if one is given. */
    async 'POST /ui/week/view'(call) {
      const { week, edit, calendar, ...body } = await call.json(changeSchema, BODY_BYTES);
      let changed: Pick<Changed, 'text' | 'summary'> = body;
      if (edit) {
        const draft = draftOf(body.text);
        latest = undefined;
        latest = applyEdit(draft, parseEdit(edit), followedBeside(body.text)?.slots);
        changed = latest;
      } else if (calendar) {
        // Most nodes never import, and need not load the calendar parser.
        const { importCalendar } = await import('../../profile/import.js');
        const { file, base64 } = calendar;
        changed = importCalendar(decodeCalendar(fromBase64(base64), file), body.text, { file });
      }
      const { text, summary } = changed;
      const checked = check(() => draftOf(text), followedBeside(text), now(), week);
      return json({ text, summary, ...checked } satisfies Changed);
    },

    async 'POST /ui/week/curves'(call) {
      const { text, week } = await call.json(textSchema, BODY_BYTES);
      const { profile } = draftOf(text);
      return json(await curvesOf(profile, mondayOf(profile, now(), week), rules, call.signal));
    },
  };
}

/** Calls `compute` only when its argument differs from the one before. */
function remembering<Input, Output>(compute: (input: Input) => Output): (input: Input) => Output {
  let last: { input: Input; output: Output } | undefined;
  return (input) => {
    if (!last || last.input !== input) last = { input, output: compute(input) };
    return last.output;
  };
}
