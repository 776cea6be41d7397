import type { VNode } from 'preact';
import { formatBytes } from '../../formats/units.js';
import { Card } from '../common/components.js';
import { Switch } from '../common/controls.js';
import { request } from '../common/request.js';
import { useAction } from '../common/use-action.js';
import { usePolled } from '../common/use-polled.js';

export interface PhoneView {
  readonly usesLocation: boolean;
  readonly usesBattery: boolean;
  readonly hasBattery: boolean;
  readonly usedBytes: number;
  readonly isPersistent: boolean;
}

/** A phone's sensors and storage. */
export function ThisPhone(): VNode | null {
  const { value: view, refresh } = usePolled<PhoneView>('/ui/phone');
  const { run, outcome } = useAction(refresh);
  if (!view) return null;
  const sensor = (key: 'usesLocation' | 'usesBattery', label: string): VNode => (
    <Switch
      label={label}
      isOn={view[key]}
      onChange={(isOn) => run(() => request('PATCH', '/ui/phone', { [key]: isOn }))}
    />
  );
  return (
    <Card title="This device" class="devices">
      {sensor('usesLocation', 'Use my location for places and rules')}
      {view.hasBattery && sensor('usesBattery', 'Hold large downloads on a low battery or mobile data')}
      {outcome}
      <p class="muted">
        The app takes {formatBytes(view.usedBytes)}.{' '}
        {view.isPersistent
          ? 'The browser has agreed to keep it.'
          : 'The browser may clear it when space runs short. Adding the app to the home screen makes that less likely.'}
      </p>
    </Card>
  );
}
