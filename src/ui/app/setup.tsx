import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { formatBytes } from '../../formats/units.js';
import { messageOf } from '../../model/errors.js';
import { Badge, Field, Notice, type Tone } from '../common/components.js';
import { useLoaded } from '../common/use-loaded.js';
import type { AppNode } from './app-node.js';
import { HAS_BATTERY } from './sensors.js';
import { storageState } from './storage.js';

interface SetupProps {
  readonly app: AppNode;
  readonly onChange: () => void;
}

export function Setup({ app, onChange }: SetupProps): VNode {
  const { network } = app.node;
  const { profile, usesLocation, usesBattery } = app.settings;
  const [message, setMessage] = useState<{ tone: Tone; text: string }>();
  const { value: storage } = useLoaded(storageState, [message]);
  const calendar = useRef<HTMLInputElement>(null);
  useEffect(() => network.onReach(onChange), [network]);
  const devices = network.deviceList
    .list()
    .map((device) => ({ ...device, connected: network.neighbours().includes(device.peerId) }));

  /** A task may give a sentence to show. */
  const run = async (task: () => Promise<unknown>): Promise<void> => {
    setMessage({ tone: 'plain', text: 'Working…' });
    try {
      const said = await task();
      setMessage(typeof said === 'string' ? { tone: 'good', text: said } : undefined);
    } catch (error) {
      setMessage({ tone: 'bad', text: messageOf(error) });
    }
    onChange();
  };
  const takeProfile = async (peerId: string, name: string): Promise<string | undefined> => {
    if (profile && !confirm(`Replace the profile on this device with the one from ${name}?`))
      return undefined;
    await app.takeProfile(peerId);
    return `The profile from ${name} is in use.`;
  };
  const pair = (form: HTMLFormElement): Promise<void> =>
    run(async () => {
      const text = String(new FormData(form).get('invite')).trim();
      await app.pair(decodeURIComponent(text.replace(/^.*#pair=/, '')));
      form.reset();
    });
  const toggle = (label: string, key: 'usesLocation' | 'usesBattery', checked: boolean): VNode => (
    <label class="toggle">
      <input
        type="checkbox"
        checked={checked}
        onChange={() => run(() => app.setSensors({ [key]: !checked }))}
      />
      {label}
    </label>
  );

  return (
    <div class="setup">
      {message && <Notice tone={message.tone}>{message.text}</Notice>}
      <h3>Your devices</h3>
      {devices.map(({ peerId, name, connected }) => (
        <div class="row" key={peerId}>
          <b>Paired with {name}</b>
          <Badge tone={connected ? 'good' : 'plain'}>{connected ? 'in reach' : 'out of reach'}</Badge>
          <button
            type="button"
            aria-label={`Unpair ${name}`}
            onClick={() => run(() => network.pairing.unpair(peerId))}
          >
            Unpair
          </button>
        </div>
      ))}
      <p class="muted">
        Run <code>daypack pair</code> on the computer that has your files. Scan its code, or paste its invite
        here.
      </p>
      <form
        class="row"
        onSubmit={(event) => {
          event.preventDefault();
          void pair(event.currentTarget);
        }}
      >
        <Field label="Invite">
          <input name="invite" required autocomplete="off" />
        </Field>
        <button type="submit">Pair</button>
      </form>

      <h3>Your day</h3>
      <p class="muted">
        An event needs the files, folders and links that it names. Your profile stays on this device.
      </p>
      <div class="row">
        {devices.map(({ peerId, name }) => (
          <button type="button" key={peerId} onClick={() => run(() => takeProfile(peerId, name))}>
            Take the profile from {name}
          </button>
        ))}
        <button type="button" onClick={() => calendar.current?.click()}>
          Import a calendar
        </button>
        <input
          ref={calendar}
          type="file"
          accept=".ics,text/calendar"
          hidden
          onChange={({ currentTarget }) => {
            for (const file of currentTarget.files ?? []) void run(() => app.importCalendar(file));
            currentTarget.value = '';
          }}
        />
      </div>

      <h3>This device</h3>
      {toggle('Use my location for places and rules', 'usesLocation', usesLocation)}
      {HAS_BATTERY &&
        toggle('Hold large downloads on a low battery or mobile data', 'usesBattery', usesBattery)}
      {storage && (
        <p class="muted">
          The app takes {formatBytes(storage.usedBytes)}.{' '}
          {storage.isPersistent
            ? 'The browser has agreed to keep it.'
            : 'The browser may clear it when space runs short. Adding the app to the home screen makes that less likely.'}
        </p>
      )}
    </div>
  );
}
