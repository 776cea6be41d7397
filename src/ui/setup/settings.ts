import type { NodeSettings, SettingsChange } from '../../runtime/live-settings.js';
import type { NodeStatus } from '../../runtime/status.js';
import { request } from '../common/request.js';

/** What each section of the screen is drawn from. */
export interface SectionProps {
  readonly settings: NodeSettings;
  readonly status: NodeStatus;
  readonly refresh: () => void;
}

/** A list is replaced whole, so the change starts from the settings as they are now, and not as they were drawn. */
export async function changeSettings(change: (settings: NodeSettings) => SettingsChange): Promise<void> {
  await request('PATCH', '/v1/settings', change(await request<NodeSettings>('GET', '/v1/settings')));
}

/** The last name in a path of any system. */
export function lastName(path: string): string {
  return path.split(/[/\\]/).findLast(Boolean) ?? path;
}
