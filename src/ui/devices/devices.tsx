import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DevicesView, DeviceView } from '../../api/devices/routes.js';
import { Badge, Card, Field, Notice } from '../common/components.js';
import { Switch, useQuestion } from '../common/controls.js';
import { platform } from '../common/platform.js';
import { request } from '../common/request.js';
import { agoText } from '../common/times.js';
import { useAction } from '../common/use-action.js';
import { usePolled } from '../common/use-polled.js';
import { Form } from './controls.js';
import { InviteDialog } from './invite-dialog.js';
import { Join } from './join.js';
import { ThisPhone } from './this-phone.js';
import './devices.css';

/** The owner's devices: pairing them, naming this one, and unpairing. */
export function Devices(): VNode {
  const { value: view, problem, refresh } = usePolled<DevicesView>('/ui/devices');
  return (
    <>
      <Card title="Devices" class="devices">
        {problem && <Notice tone="bad">{problem}</Notice>}
        {view && <Contents view={view} onChange={refresh} />}
      </Card>
      {platform.kind === 'phone' && <ThisPhone />}
    </>
  );
}

function Contents({ view, onChange }: { readonly view: DevicesView; readonly onChange: () => void }): VNode {
  const { name, devices, unpairedBy, hasPlan, reach } = view;
  const { run, outcome } = useAction(onChange);
  const [isInviting, setInviting] = useState(false);
  const [ask, question] = useQuestion();
  const unpair = ({ peerId, name }: DeviceView): void =>
    ask({
      title: `Unpair ${name}?`,
      text: 'The two devices will stop sharing files and plans, and edits that have not been sent will wait. Each keeps the files that it has already fetched.',
      answer: 'Unpair',
      onYes: () =>
        run(async () => {
          await request('DELETE', `/v1/devices?peerId=${peerId}`);
          return `${name} is no longer paired with this device.`;
        }),
    });
  const rename = async (name: string): Promise<string> => {
    await request('PATCH', '/ui/devices/own', { name });
    return 'The name is saved.';
  };
  return (
    <>
      {unpairedBy.length > 0 && (
        <Notice tone="warn">
          {unpairedBy.join(' and ')} has unpaired this device. What was already fetched stays here.{' '}
          <button type="button" onClick={() => run(() => request('DELETE', '/ui/devices/unpaired-by'))}>
            Dismiss
          </button>
        </Notice>
      )}
      {devices.length === 0 && <p class="muted">No other device is paired with this one yet.</p>}
      {devices.map((device) => (
        <Device key={device.peerId} device={device} onUnpair={() => unpair(device)}>
          {hasPlan && (
            <Switch
              label={`${device.name} may follow my plan and calendars`}
              isOn={device.mayFollow}
              onChange={(mayFollow) =>
                run(() => request('PATCH', '/ui/devices', { peerId: device.peerId, mayFollow }))
              }
            />
          )}
        </Device>
      ))}
      {reach && (
        <div class="row">
          <button type="button" class="primary" onClick={() => setInviting(true)}>
            Pair a device
          </button>
        </div>
      )}
      <Join isUnused={!reach && devices.length === 0} onChange={onChange} />
      <Form action="Rename" onSubmit={(text) => run(() => rename(text))}>
        <Field label="The name of this device">
          <input name="text" defaultValue={name} maxLength={64} autocomplete="off" />
        </Field>
      </Form>
      {outcome}
      {isInviting && reach && (
        <InviteDialog
          reach={reach}
          hasPlan={hasPlan}
          onChange={onChange}
          devices={devices}
          onClose={() => setInviting(false)}
        />
      )}
      {question}
    </>
  );
}

interface DeviceProps {
  readonly device: DeviceView;
  readonly onUnpair: () => void;
  readonly children: VNode | false;
}

function Device({ device, onUnpair, children }: DeviceProps): VNode {
  const { name, isConnected, lastSeenAt, planCheckedAt, obstacle } = device;
  const seen = lastSeenAt === undefined ? 'Out of reach' : `Last seen ${agoText(Date.now() - lastSeenAt)}`;
  return (
    <div class="device">
      <div class="row">
        <h3>{name}</h3>
        <Badge tone={isConnected ? 'good' : 'plain'}>{isConnected ? 'Connected' : seen}</Badge>
        <button type="button" aria-label={`Unpair ${name}`} onClick={onUnpair}>
          Unpair
        </button>
      </div>
      {obstacle && <Notice tone="bad">{obstacle}</Notice>}
      {planCheckedAt !== undefined && (
        <p class="muted">
          This device follows its plan, which was checked {agoText(Date.now() - planCheckedAt)}.
        </p>
      )}
      {planCheckedAt === undefined && !children && (
        <p class="muted">This device does not follow its plan. You can allow that under Devices there.</p>
      )}
      {children}
    </div>
  );
}
