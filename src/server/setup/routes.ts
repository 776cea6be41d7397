import { cp } from 'node:fs/promises';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import * as z from 'zod';
import type { Handler, Route, Routes } from '../../api/call.js';
import { json } from '../../api/reply.js';
import { InputError } from '../../model/errors.js';
import { saveUpload } from '../../node/calendars/uploads.js';
import { MAX_CALENDAR_BYTES } from '../../profile/calendar/decode.js';
import type { LiveNode } from '../../runtime/live-node.js';
import { MINUTE_MS } from '../../util/clock.js';
import { APP_FOLDER } from '../page.js';
import { randomToken } from '../token.js';
import { browseFolder, freeBytesAt } from './browse.js';

/** Long enough for a browser to start. Until then, other users can read the token in its command line. */
const LAUNCH_TOKEN_MS = 2 * MINUTE_MS;

export interface SetupOptions {
  readonly data: string;
  /** The server takes each of these once, in place of the token. */
  readonly launchTokens: Set<string>;
  /** Hands a file to the system's app, or rejects with the reason why not. */
  openFile(location: string): Promise<void>;
  stop(): void;
}

/** The routes that reach into the node's own machine. The page and the commands `start` and `stop` use them. */
export function setupRoutes(
  { agent, settings }: LiveNode,
  { data, launchTokens, openFile, stop }: SetupOptions,
): Routes {
  return {
    'GET /ui/setup/folders': withToken(async ({ params }) =>
      json(await browseFolder(params.get('path') || undefined)),
    ),
    'GET /ui/setup/disk': withToken(async () =>
      json({ freeBytes: await freeBytesAt(settings.current().folder ?? resolve(data)) }),
    ),
    'POST /ui/setup/calendar': withToken(async (call) => {
      const bytes = await buffer(call.bytes(MAX_CALENDAR_BYTES));
      const file = await saveUpload(data, call.params.get('name') || 'calendar.ics', bytes);
      await settings.change({ calendars: [...settings.current().calendars, file] });
    }),
    'POST /ui/setup/app': withToken(async () => {
      const folder = resolve(data, 'phone-app');
      await cp(APP_FOLDER, folder, { recursive: true });
      await openFile(folder);
      return json({ folder });
    }),
    'POST /ui/open': withToken(async (call) => {
      const { path } = await call.json(z.object({ path: z.string() }));
      const { folder } = settings.current();
      if (folder === null) throw new InputError('there is no working folder; choose one under Set-up');
      const { location } =
        path === '' ? { location: folder } : await agent.files.download(path, { signal: call.signal });
      if (location === null) throw new InputError(`${path} is not in the working folder`);
      await openFile(location);
    }),
    'POST /ui/launch': withToken(() => {
      const token = randomToken();
      launchTokens.add(token);
      setTimeout(() => launchTokens.delete(token), LAUNCH_TOKEN_MS).unref();
      return json({ token });
    }),
    'POST /ui/stop': withToken(() => stop()),
  };
}

export function withToken(handler: Handler): Route {
  return Object.assign(handler, { needsToken: true });
}
