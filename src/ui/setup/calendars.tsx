import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { calendarName, isCalendarAddress } from '../../profile/calendar/address.js';
import { Card, Field, Notice } from '../common/components.js';
import { useQuestion } from '../common/controls.js';
import { Icon } from '../common/icon.js';
import { platform } from '../common/platform.js';
import { send } from '../common/request.js';
import { useAction } from '../common/use-action.js';
import { changeSettings, lastName, type SectionProps } from './settings.js';

/** Whoever has a calendar's address can read it, so only its host is ever drawn. */
function shownName(source: string): string {
  return isCalendarAddress(source) ? calendarName(source) : lastName(source);
}

function upkeepOf(source: string): string {
  if (isCalendarAddress(source)) return 'Checked for changes every 15 minutes.';
  return /calendars.uploaded/.test(source)
    ? 'A copy of a file. Add it again when the calendar has changed.'
    : 'Read again whenever the file changes.';
}

export function Calendars({ settings, status, refresh }: SectionProps): VNode {
  const [address, setAddress] = useState('');
  const chooser = useRef<HTMLInputElement>(null);
  const { run, isBusy, outcome } = useAction(refresh);
  const [ask, question] = useQuestion();
  const follow = (event: Event): void => {
    event.preventDefault();
    void run(async () => {
      if (!isCalendarAddress(address))
        throw new Error("A calendar's address starts with https:// or webcal://.");
      await changeSettings(({ calendars }) => ({ calendars: [...calendars, address.trim()] }));
      setAddress('');
      return 'The calendar is added.';
    });
  };
  const upload = (file: File): Promise<boolean> =>
    run(async () => {
      await send(`/ui/setup/calendar?${new URLSearchParams({ name: file.name })}`, {
        method: 'POST',
        body: file,
      });
      return `The events of ${file.name} are added.`;
    });
  const chosen = (input: HTMLInputElement): void => {
    const file = input.files?.[0];
    // The same file can then be chosen again.
    input.value = '';
    if (!file) return;
    if (!settings.calendars.some((source) => shownName(source) === file.name)) void upload(file);
    else
      ask({
        title: `Replace ${file.name}?`,
        text: 'A calendar of this name was added before. To keep both, give the new file another name first.',
        answer: 'Replace',
        onYes: () => upload(file),
      });
  };
  const remove = (source: string): void =>
    ask({
      title: `Remove ${shownName(source)}?`,
      text: 'Daypack stops packing for its events. The calendar itself does not change.',
      answer: 'Remove',
      onYes: () =>
        run(() =>
          changeSettings(({ calendars }) => ({ calendars: calendars.filter((each) => each !== source) })),
        ),
    });
  return (
    <Card title="Calendars">
      <p class="muted">Daypack reads your events, and packs the files and pages that each one will need.</p>
      {settings.calendars.length > 0 && (
        <ul class="setup-list">
          {settings.calendars.map((source) => {
            const name = shownName(source);
            const warning = status.pack.warnings.find((text) => text.includes(`${calendarName(source)}:`));
            return (
              <li key={source}>
                <Icon name="week" />
                <div>
                  <strong>{name}</strong>
                  <p class="muted">{upkeepOf(source)}</p>
                  {warning && <Notice tone="warn">{warning}</Notice>}
                </div>
                <button type="button" aria-label={`Remove ${name}`} onClick={() => remove(source)}>
                  Remove
                </button>
              </li>
            );
          })}
        </ul>
      )}
      {platform.kind === 'node' && (
        <>
          <form class="setup-form" onSubmit={follow}>
            <Field label="Calendar address">
              <input
                type="text"
                inputMode="url"
                spellcheck={false}
                autocomplete="off"
                placeholder="https://… or webcal://…"
                required
                value={address}
                onInput={(event) => setAddress(event.currentTarget.value)}
              />
            </Field>
            <button type="submit" class="primary" disabled={isBusy}>
              Add calendar
            </button>
          </form>
          <details>
            <summary>Where do I find the address?</summary>
            <ul>
              <li>
                In Google Calendar, open the calendar's settings, and copy its secret address in iCal format.
              </li>
              <li>In Outlook, publish the calendar under Shared calendars, and copy the ICS link.</li>
              <li>In iCloud, share it as a public calendar, and copy the link.</li>
            </ul>
          </details>
        </>
      )}
      <div class="row">
        <button type="button" disabled={isBusy} onClick={() => chooser.current?.click()}>
          Add a calendar file…
        </button>
        <input
          ref={chooser}
          type="file"
          accept=".ics,.ical,text/calendar"
          aria-label="Calendar file"
          hidden
          onChange={(event) => chosen(event.currentTarget)}
        />
      </div>
      {outcome}
      {question}
    </Card>
  );
}
