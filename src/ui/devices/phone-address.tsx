import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DevicesView, ReachView } from '../../api/devices/routes.js';
import { Field, Notice } from '../common/components.js';
import { Switch } from '../common/controls.js';
import { request } from '../common/request.js';
import { useAction } from '../common/use-action.js';
import { Form } from './controls.js';

interface PhoneAddressProps {
  readonly reach: ReachView;
  readonly onChange: () => void;
  readonly onSaved: (appUrl: string) => unknown;
}

async function saveApp(): Promise<string> {
  const { folder } = await request<{ folder: string }>('POST', '/ui/setup/app');
  return `They are in ${folder}. Copy that folder to your site.`;
}

/** Asks where a phone gets the app. Daypack has no service of its own, so that address must be the owner's. */
export function PhoneAddress({ reach, onChange, onSaved }: PhoneAddressProps): VNode {
  const { appUrl, forwardPort, hasWebRtc } = reach;
  const [isForwarded, setForwarded] = useState(reach.isForwarded);
  const { run, outcome } = useAction(onChange);
  const save = async (text: string): Promise<void> => {
    await request('PATCH', '/ui/devices/own', { appUrl: text, isForwarded });
    if (!hasWebRtc && !isForwarded)
      throw new Error('The address is saved, but a phone could not yet reach this computer.');
    const saved = await request<DevicesView>('GET', '/ui/devices');
    await onSaved(saved.reach?.appUrl ?? text);
  };
  return (
    <>
      <p>
        A phone runs the app only from an https address. Daypack uses no service on the internet, so you need
        an address of your own, of one of these kinds:
      </p>
      <ul>
        <li>
          A web site to which you have copied the app's files. The phone then connects straight to this
          computer, when both are on one network.{' '}
          <button type="button" onClick={() => run(saveApp)}>
            Save the app's files
          </button>
        </li>
        {forwardPort && (
          <li>
            An address that a web server or a private network of yours forwards to{' '}
            <code>http://127.0.0.1:{forwardPort}</code> on this computer. This second way in works in every
            browser, and wherever the address does. Strangers who reach it can connect, but get none of your
            shared folders.
          </li>
        )}
      </ul>
      <p class="muted">The manual's page on phones has the steps for each.</p>
      {!hasWebRtc && (
        <Notice tone="warn">
          A phone cannot connect straight to this computer. That needs the package @libp2p/webrtc to be
          installed beside Daypack, and Daypack to be started again.
        </Notice>
      )}
      {forwardPort && (
        <Switch
          label="The address is forwarded to this computer"
          isOn={isForwarded}
          onChange={setForwarded}
        />
      )}
      <Form action="Save" onSubmit={(text) => run(() => save(text))}>
        <Field label="The phone app's address">
          <input name="text" required defaultValue={appUrl} placeholder="https://" inputMode="url" />
        </Field>
      </Form>
      {outcome}
    </>
  );
}
