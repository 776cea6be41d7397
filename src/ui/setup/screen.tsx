import type { VNode } from 'preact';
import type { NodeSettings } from '../../runtime/live-settings.js';
import type { NodeStatus } from '../../runtime/status.js';
import { Notice } from '../common/components.js';
import { platform } from '../common/platform.js';
import { usePolled } from '../common/use-polled.js';
import { Devices } from '../devices/devices.js';
import { Calendars } from './calendars.js';
import { FirstSteps } from './first-steps.js';
import { Folders } from './folders.js';
import { Storage } from './storage.js';
import { WebPages } from './web-pages.js';
import './setup.css';

export function Screen(): VNode {
  const settings = usePolled<NodeSettings>('/v1/settings');
  const status = usePolled<NodeStatus>('/v1/status');
  const problem = settings.problem ?? status.problem;
  const refresh = (): void => {
    settings.refresh();
    status.refresh();
  };
  const props = settings.value && status.value && { settings: settings.value, status: status.value, refresh };
  // A phone has no folders to share or work in, and fetches no pages itself.
  const onNode = platform.kind === 'node' ? props : undefined;
  return (
    <div class="setup">
      {problem && <Notice tone="bad">The settings cannot be shown: {problem}</Notice>}
      {onNode && <FirstSteps {...onNode} />}
      <div id="setup-folders">{onNode && <Folders {...onNode} />}</div>
      <div id="setup-devices">{(props || problem) && <Devices />}</div>
      <div id="setup-calendars">{props && <Calendars {...props} />}</div>
      {onNode && <WebPages {...onNode} />}
      {onNode && <Storage {...onNode} />}
    </div>
  );
}
