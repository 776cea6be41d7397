// A pairing link holds its invite in the fragment, which a browser sends to no server.
import { useEffect, useState } from 'preact/hooks';
import { linkTo } from '../common/route.js';

const KEY = 'daypack-invite';

export function pairingLink(appUrl: string, invite: string): string {
  return `${appUrl}#pair=${invite}`;
}

/**
 * Leads a pairing link to Devices. The secret must not stay in the address bar or the history, so it waits in the
 * tab's own storage until it has been used. Call this before the screens are drawn.
 */
export function followPairingLinks(): void {
  const read = (): void => {
    if (!location.hash.startsWith('#pair=')) return;
    sessionStorage.setItem(KEY, location.hash.slice('#pair='.length));
    location.replace(linkTo('setup'));
  };
  read();
  addEventListener('hashchange', read);
}

/** The invite of the link by which the page was opened, and a function that forgets it. */
export function useOpenedInvite(): [invite: string | null, forget: () => void] {
  const [invite, setInvite] = useState(sessionStorage.getItem(KEY));
  useEffect(() => {
    const read = (): void => setInvite(sessionStorage.getItem(KEY));
    addEventListener('hashchange', read);
    return () => removeEventListener('hashchange', read);
  }, []);
  const forget = (): void => {
    sessionStorage.removeItem(KEY);
    setInvite(null);
  };
  return [invite, forget];
}
