import type { VNode } from 'preact';
import type { IconName } from '../common/icon.js';

export interface ScreenEntry {
  readonly title: string;
  readonly icon: IconName;
  readonly load: () => Promise<{ Screen: () => VNode }>;
}

export const SCREENS: Readonly<Record<string, ScreenEntry>> = {
  today: { title: 'Today', icon: 'sun', load: () => import('../today/screen.js') },
  files: { title: 'Files', icon: 'folder', load: () => import('../files/screen.js') },
  week: { title: 'Week', icon: 'week', load: () => import('../week/screen.js') },
  activity: { title: 'Activity', icon: 'pulse', load: () => import('../activity/screen.js') },
  setup: { title: 'Set-up', icon: 'sliders', load: () => import('../setup/screen.js') },
  live: { title: 'Live view', icon: 'pulse', load: () => import('../live/screen.js') },
};

/** The screens of a node and of a phone. */
export const APP_SCREENS = ['today', 'files', 'week', 'activity', 'setup'];
