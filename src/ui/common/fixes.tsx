import type { VNode } from 'preact';
import { formatBytes, parseBytes } from '../../formats/units.js';
import { platform } from './platform.js';
import { request } from './request.js';
import { linkTo } from './route.js';
import { useAction } from './use-action.js';

type Fix = { readonly label: string } & (
  | { readonly link: string }
  | { readonly run: () => Promise<unknown> }
);

const goTo = (label: string, screen: string, path = ''): Fix => ({ label, link: linkTo(screen, path) });

async function allowSite(origin: string): Promise<void> {
  const { gateway } = await request<{ gateway: string[] }>('GET', '/v1/settings');
  await request('PATCH', '/v1/settings', { gateway: [...gateway, origin] });
}

/** The agent's messages give each fix in a set phrase. The command line puts a command to it, and the page a button. */
const FIXES: readonly (readonly [phrase: RegExp, fixOf: (detail: string) => Fix | undefined])[] = [
  [
    /raise the cache size to ([\d.]+ ?[A-Za-z]+)/g,
    (size) => ({
      label: `Raise the room to ${formatBytes(parseBytes(size))}`,
      run: () => request('PATCH', '/v1/settings', { cacheBytes: parseBytes(size) }),
    }),
  ],
  [/raise the cache size(?! to)/g, () => goTo('Change the room', 'setup')],
  [/free something/g, () => goTo('See what takes the room', 'files')],
  [/list the files/g, () => goTo('Browse the files', 'files')],
  [/pair (?:the devices|again|one that does)|or provide it/g, () => goTo('Pair a device', 'setup')],
  [/see the status/g, () => goTo('See the problems', 'activity')],
  [/\bprofile\b.*(?:cannot|syntax|line \d)|check the profile/g, () => goTo('Open the week', 'week')],
  [/\bcalendar\b/g, () => goTo('See the calendars', 'setup')],
  [
    /start a gateway(?: for (https?:\/\/[^\s;,]*[^\s;,.]))?/g,
    (origin) => {
      if (platform.kind === 'phone') return undefined;
      return origin
        ? { label: `Allow pages from ${new URL(origin).host}`, run: () => allowSite(origin) }
        : goTo('Allow web pages', 'setup');
    },
  ],
];

/** A button for each fix that these messages name and that can be made on this device. */
export function Fixes({
  texts,
  onDone,
}: {
  readonly texts: readonly string[];
  readonly onDone?: () => void;
}): VNode | null {
  const { run, isBusy, outcome } = useAction(onDone);
  const found = FIXES.flatMap(([phrase, fixOf]) =>
    texts.flatMap((text) => [...text.matchAll(phrase)].flatMap(([, detail = '']) => fixOf(detail) ?? [])),
  );
  const fixes = [...new Map(found.map((fix) => [fix.label, fix])).values()];
  if (fixes.length === 0) return outcome;
  return (
    <div class="row fixes">
      {fixes.map((fix) =>
        'link' in fix ? (
          <a key={fix.label} class="button" href={fix.link}>
            {fix.label}
          </a>
        ) : (
          <button key={fix.label} type="button" disabled={isBusy} onClick={() => run(fix.run)}>
            {fix.label}
          </button>
        ),
      )}
      {outcome}
    </div>
  );
}
