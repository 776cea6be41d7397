import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { DaypackError } from '../../model/errors.js';
import { MINUTE_MS } from '../../util/clock.js';
import { type ApiFlags, apiUrl, getJson, requestText, withApi } from '../api-client.js';
import { print, printJson } from '../print.js';
import { readRunNote } from '../run-note.js';

const POLL_MS = 50;

export function define(command: Command): void {
  withApi(command)
    .option('--json', 'print JSON')
    .action(async (flags: ApiFlags & { readonly data: string }) => {
      const note = await readRunNote(flags.data);
      // A node that stops may close the connection before it has replied, so the token is tried on another route first.
      await getJson(flags, '/v1/settings');
      await requestText(flags, { method: 'POST', path: '/ui/stop' }).catch(() => {});
      // The note goes last, so a `start` that follows finds the data folder free.
      const isHere = note?.url === apiUrl(flags, '').origin;
      for (
        const until = Date.now() + MINUTE_MS;
        isHere && (await readRunNote(flags.data));
        await sleep(POLL_MS)
      )
        if (Date.now() > until)
          throw new DaypackError('it was told to stop a minute ago, and is still saving');
      if (flags.json) printJson({ stopped: true });
      else print(isHere ? 'Daypack has stopped.' : 'Daypack is stopping.');
    });
}
