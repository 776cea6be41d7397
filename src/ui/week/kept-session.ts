import { WeekSession } from './session.js';

const KEY = `daypack week ${location.search}`;

/**
 * The page's one session. It is kept apart from the screen, so that a visit to another screen drops no work. The unsaved
 * text is also put in the tab's storage, because a phone unloads a page in the background without asking.
 */
export const session = new WeekSession(location.search, JSON.parse(sessionStorage.getItem(KEY) ?? '{}'));

addEventListener('beforeunload', (event) => session.isUnsaved && event.preventDefault());

document.addEventListener('visibilitychange', () => {
  const { stored, text } = session.state;
  sessionStorage.removeItem(KEY);
  try {
    if (document.hidden && session.isUnsaved) sessionStorage.setItem(KEY, JSON.stringify({ stored, text }));
  } catch {
    // The storage is too small for this profile, which leaves the browser's question before the page unloads.
  }
});
