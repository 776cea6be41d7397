import type { VNode } from 'preact';
import type { DevicesView } from '../../api/devices/routes.js';
import { Notice } from '../common/components.js';
import { linkTo, useRoute } from '../common/route.js';
import { usePolled } from '../common/use-polled.js';

/** A phone gets nothing without its computer, so every screen says what stands between the two. */
export function PairingNotice({ wasCleared }: { readonly wasCleared: boolean }): VNode | null {
  const { value: view } = usePolled<DevicesView>('/ui/devices');
  const isInSetup = useRoute().screen === 'setup';
  const text = view && troubleOf(view, wasCleared);
  if (!text || isInSetup) return null;
  return (
    <Notice tone="warn">
      {text} <a href={linkTo('setup')}>Open Devices</a>
    </Notice>
  );
}

function troubleOf({ devices, unpairedBy }: DevicesView, wasCleared: boolean): string | undefined {
  if (unpairedBy.length > 0) return `${unpairedBy.join(' and ')} has unpaired this device.`;
  if (devices.length > 0) return devices.find(({ obstacle }) => obstacle)?.obstacle;
  return wasCleared
    ? "The browser has cleared this app's storage, and with it what was packed. Pair again."
    : 'This device is not paired with your computer yet.';
}
