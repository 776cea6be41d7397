import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { Freed } from '../../agent/pack-report.js';
import type { Place } from '../../api/files/routes.js';
import { childOf, isWithin, nameOf, withNote } from '../../files/content/paths.js';
import { fileRoute } from '../../files/http/file-headers.js';
import { formatBytes } from '../../formats/units.js';
import { counted } from '../../util/text.js';
import { Fixes } from '../common/fixes.js';
import { platform } from '../common/platform.js';
import { request, send } from '../common/request.js';
import { useAction } from '../common/use-action.js';
import { useLoaded } from '../common/use-loaded.js';

/** Says why a file, a folder or a page is here or is not, and offers what can be done with it. */
export function Actions({
  place,
  onChange,
}: {
  readonly place: Place;
  readonly onChange: () => void;
}): VNode {
  const { path, kind, why, sizeBytes, isAnyHeld, isLocal, pins } = place;
  const { run, isBusy, outcome, failure } = useAction(onChange);
  const chooser = useRef<HTMLInputElement>(null);
  const loaded = useRef<File>(undefined);
  const { value: settings } = useLoaded(() => request<{ folder: string | null }>('GET', '/v1/settings'), []);
  const isKept = pins.some((pin) => isWithin(path, pin));

  const keep = async (): Promise<string> => {
    await request('POST', '/v1/keep', { path });
    return 'It is kept here from now on.';
  };
  const free = async (): Promise<string> => {
    const { freedBytes, neededBy } = await request<Freed>('POST', '/v1/free', { path });
    return `${formatBytes(freedBytes)} freed.${neededBy ? ` "${neededBy}" needs it, so it will come again.` : ''}`;
  };
  const share = async (): Promise<void> => {
    // A browser opens its share sheet only just after a tap, so a file that loads slowly is kept for a second one.
    if (!loaded.current) {
      const content = await (await send(`${fileRoute(path)}?held=true`)).blob();
      loaded.current = new File([content], nameOf(path), { type: content.type });
      if (navigator.userActivation?.isActive === false)
        throw new Error('It is loaded now. Press the button again.');
    }
    await platform.share?.(loaded.current);
  };
  const button = (text: string, task: () => Promise<unknown>, kind = ''): VNode => (
    <button type="button" class={kind} aria-disabled={isBusy} onClick={() => isBusy || run(task)}>
      {text}
    </button>
  );

  const isKnown = kind !== 'unknown';
  return (
    <>
      <p class="muted">
        {sizeBytes > 0 && `${formatBytes(sizeBytes)}. `}It is {why}.
      </p>
      <div class="row">
        {settings?.folder &&
          isKnown &&
          kind !== 'page' &&
          button(
            kind === 'file' ? 'Open in its app' : 'Open the folder',
            () => request('POST', '/ui/open', { path }),
            kind === 'file' ? 'primary' : '',
          )}
        {kind === 'file' &&
          (platform.share ? (
            button('Share or save', share, 'primary')
          ) : (
            <a
              class="button"
              href={`${platform.fileUrl(path)}${platform.kind === 'phone' ? '?download' : ''}`}
              download={platform.kind === 'node' ? nameOf(path) : undefined}
            >
              Save a copy
            </a>
          ))}
        {isKnown && !isLocal && !isKept && button('Keep here', keep)}
        {!isLocal &&
          (isAnyHeld || pins.length > 0) &&
          button(isKept ? 'Stop keeping and free' : 'Free its room', free)}
        {kind === 'folder' && (
          <button type="button" onClick={() => chooser.current?.click()}>
            Add a file or a photo
          </button>
        )}
        <input
          ref={chooser}
          type="file"
          multiple
          hidden
          onChange={({ currentTarget }) => {
            const files = [...(currentTarget.files ?? [])];
            currentTarget.value = '';
            if (files.length > 0) void run(() => addFiles(path, files, isLocal));
          }}
        />
        {isBusy && <span class="muted">Working…</span>}
      </div>
      {outcome}
      <Fixes texts={[failure]} />
    </>
  );
}

async function addFiles(folder: string, files: readonly File[], isLocal: boolean): Promise<string> {
  for (const file of files)
    await send(fileRoute(await freePath(folder, file.name)), { method: 'PUT', body: file });
  const added = `Added ${counted(files.length, 'file')}.`;
  return isLocal ? added : `${added} New files go home at the next contact.`;
}

/** A phone calls every new photo by one name, and adding a file must never replace another. */
async function freePath(folder: string, name: string): Promise<string> {
  for (let number = 1; ; number++) {
    const path = childOf(folder, number === 1 ? name : withNote(name, String(number)));
    const { kind } = await request<Place>('GET', `/ui/files?path=${encodeURIComponent(path)}`);
    if (kind === 'unknown') return path;
  }
}
