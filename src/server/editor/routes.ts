import { createHash } from 'node:crypto';
import * as z from 'zod';
import { decodeText } from '../../formats/text-file.js';
import { ChangedOnDiskError } from '../../node/files/turtle-file.js';
import { importCalendar } from '../../profile/import.js';
import { checkProfile, MAX_PROFILE_BYTES, refusalOf } from '../../profile/read.js';
import { Draft } from '../../profile/write/draft.js';
import { RuleSet } from '../../rules/rule-set.js';
import { type Call, HttpError, json, pageRoutes, type Routes } from '../server.js';
import { applyEdit } from './apply.js';
import { curvesOf } from './curves.js';
import type { EditorDocument } from './document.js';
import { editSchema } from './edits.js';
import { type AskNode, listInReach, subjectsWith } from './reach.js';
import { type Checked, check, mondayOf } from './view.js';

export type { EditorDocument };

export interface EditorOptions {
  /** Such as `/edit`. The page is then at `/edit/`. */
  readonly prefix?: string;
  /** The page sends its own query string with every call. */
  readonly document: (params: URLSearchParams) => EditorDocument;
  readonly now?: () => number;
  readonly rules?: RuleSet;
  /** The node whose files and data the picker lists. Without it there is no picker. */
  readonly askNode?: AskNode;
}

export interface SavedProfile {
  readonly name: string;
  readonly note?: string;
  readonly text: string;
  /** Empty while nothing is stored. */
  readonly version: string;
  readonly canPick: boolean;
}

export interface Changed extends Checked {
  readonly text: string;
}

export interface Imported extends Changed {
  readonly summary: ReturnType<typeof importCalendar>['summary'];
}

/** Room for the profile as JSON, and a calendar in base 64. */
const BODY_BYTES = 3 * MAX_PROFILE_BYTES;

const draftSchema = z.object({
  text: z.string().max(MAX_PROFILE_BYTES),
  week: z.number().int().min(-5000).max(5000).default(0),
});

const versionOf = (text: string | undefined): string =>
  text === undefined ? '' : createHash('sha256').update(text).digest('hex');

/** The editor's page and its calls. The page holds the unsaved text, and sends it each time. */
export function editorRoutes({
  prefix = '',
  document,
  now = Date.now,
  rules = RuleSet.defaults(),
  askNode,
}: EditorOptions): Routes {
  let lastSave: Promise<unknown> = Promise.resolve();
  // Reading a large profile is most of the cost of a call, and calls come in runs about one text.
  let latest: Draft | undefined;
  const draftOf = (text: string): Draft => {
    if (latest?.text !== text) latest = new Draft(text);
    return latest;
  };
  const checked = (text: string, week: number): Checked => check(() => draftOf(text), now(), week);
  return {
    ...pageRoutes('editor', 'Daypack profile', `${prefix}/`),
    ...(askNode && {
      [`GET ${prefix}/api/reach`]: async () => json(await listInReach(askNode)),
      [`GET ${prefix}/api/subjects`]: async ({ params }: Call) =>
        json(await subjectsWith(askNode, params.get('predicate') ?? '', params.get('activity') ?? undefined)),
    }),

    [`GET ${prefix}/api/document`]: async ({ params }) => {
      const source = document(params);
      const text = await source.read();
      const { name, note, draft = '' } = source;
      return json({
        name,
        note,
        text: text ?? draft,
        version: versionOf(text),
        canPick: askNode !== undefined,
      } satisfies SavedProfile);
    },

    [`GET ${prefix}/api/version`]: async ({ params }) => json(versionOf(await document(params).read())),

    [`POST ${prefix}/api/check`]: async (call) => {
      const { text, week } = await call.json(draftSchema, BODY_BYTES);
      return json(checked(text, week));
    },

    [`POST ${prefix}/api/edit`]: async (call) => {
      const { text, week, edit } = await call.json(draftSchema.extend({ edit: editSchema }), BODY_BYTES);
      const draft = draftOf(text);
      latest = undefined;
      latest = applyEdit(draft, edit);
      return json({ text: latest.text, ...checked(latest.text, week) } satisfies Changed);
    },

    [`POST ${prefix}/api/curves`]: async (call) => {
      const { text, week } = await call.json(draftSchema, BODY_BYTES);
      const { profile } = draftOf(text);
      return json(await curvesOf(profile, mondayOf(profile, now(), week), rules, call.signal));
    },

    [`POST ${prefix}/api/import`]: async (call) => {
      const { text, week, file, base64 } = await call.json(
        draftSchema.extend({ file: z.string(), base64: z.string() }),
        BODY_BYTES,
      );
      const imported = importCalendar(decodeText(Buffer.from(base64, 'base64'), file), text, { file });
      return json({ ...imported, ...checked(imported.text, week) } satisfies Imported);
    },

    [`POST ${prefix}/api/save`]: async (call) => {
      const { text, version } = await call.json(draftSchema.extend({ version: z.string() }), BODY_BYTES);
      // One at a time, so that two tabs cannot both pass the check of the version.
      const saving = lastSave.then(() => save(document(call.params), text, version));
      lastSave = saving.catch(() => undefined);
      await saving;
      return json(versionOf(text));
    },
  };
}

async function save(source: EditorDocument, text: string, version: string): Promise<void> {
  const { profile, problems } = await checkProfile(text, source.name);
  if (!profile) throw refusalOf(problems, source.name);
  const changed = new HttpError(
    409,
    'changed',
    `${source.name} has changed since it was loaded; nothing was saved`,
  );
  const stored = await source.read();
  if (versionOf(stored) !== version) throw changed;
  await source.save(text, stored, profile).catch((error: unknown) => {
    throw error instanceof ChangedOnDiskError ? changed : error;
  });
}
