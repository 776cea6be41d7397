import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Field, Notice } from '../common/components.js';
import { request } from '../common/request.js';
import { useAction } from '../common/use-action.js';
import { CopyField, Form } from './controls.js';
import { pairingLink, useOpenedInvite } from './link.js';

/** Only iOS has this property. There, an app on the home screen gets none of the browser's storage. */
const IS_IOS_BROWSER = 'standalone' in navigator && !navigator.standalone;

interface JoinProps {
  /** Whether this is a phone that is paired with nothing, which pairs by a link without asking. */
  readonly isUnused: boolean;
  readonly onChange: () => void;
}

/** Pairs by a link from another device, which is pasted or has opened the page. */
export function Join({ isUnused, onChange }: JoinProps): VNode {
  const [opened, forget] = useOpenedInvite();
  const [tried, setTried] = useState('');
  const { run, isBusy, outcome } = useAction(onChange);
  const holder = useRef<HTMLDivElement>(null);
  const pair = (invite: string, form?: HTMLFormElement): Promise<boolean> =>
    run(async () => {
      setTried(invite);
      const { name } = await request<{ name: string }>('POST', '/ui/devices', { invite });
      forget();
      form?.reset();
      return `Paired with ${name}.`;
    });
  useEffect(() => {
    if (!opened) return;
    holder.current?.scrollIntoView({ block: 'center' });
    // Any site can link here, and a paired device may read what this one holds. So a device in use asks first.
    if (isUnused && !IS_IOS_BROWSER) void pair(opened);
  }, [opened]);
  const mustInstall = IS_IOS_BROWSER && isUnused;
  return (
    <div class="join" ref={holder}>
      {mustInstall && <InstallFirst invite={opened} />}
      {isBusy && <Notice>Pairing…</Notice>}
      {outcome}
      {opened && !isBusy && (
        <>
          {tried !== opened && !mustInstall && (
            <Notice tone="warn">
              This link pairs another device, which may then read the files that are here. Go on only if it is
              yours.
            </Notice>
          )}
          <div class="row">
            <button type="button" class={mustInstall ? '' : 'primary'} onClick={() => pair(opened)}>
              {tried === opened ? 'Try again' : mustInstall ? 'Pair in this browser instead' : 'Pair it'}
            </button>
            <button type="button" onClick={forget}>
              Cancel
            </button>
          </div>
        </>
      )}
      {!opened && (
        <Form action="Pair" isBusy={isBusy} onSubmit={pair}>
          <Field label="Paste a pairing link from another device">
            <input name="text" required autocomplete="off" autocapitalize="none" spellcheck={false} />
          </Field>
        </Form>
      )}
    </div>
  );
}

function InstallFirst({ invite }: { readonly invite: string | null }): VNode {
  return (
    <>
      <Notice tone="warn">
        Install the app before you pair. On an iPhone or an iPad, the app on the home screen keeps nothing
        that was done in the browser.
      </Notice>
      <ol>
        <li>{invite ? 'Copy the link below.' : 'Copy a pairing link from your computer.'}</li>
        <li>Tap Share, and then Add to Home Screen.</li>
        <li>Open Daypack from the home screen, go to Set-up, and paste the link.</li>
      </ol>
      {invite && (
        <CopyField label="Pairing link" link={pairingLink(location.origin + location.pathname, invite)} />
      )}
    </>
  );
}
