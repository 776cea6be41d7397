import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { messageOf } from '../../model/errors.js';
import type { Agenda } from '../../server/today/agenda.js';
import { Card, Notice } from '../common/components.js';
import { Dialog } from '../common/dialog.js';
import { pageUrlOf } from '../today/source.js';
import { Today } from '../today/today.js';
import type { AppNode } from './app-node.js';
import { localSource } from './local-source.js';
import { Setup } from './setup.js';
import { PageViewer } from './sites.js';
import { quotaWarning, type StorageState, storageState } from './storage.js';
import { FileViewer } from './viewers.js';
import './app.css';

interface AppProps {
  readonly app: AppNode;
  readonly problem: string;
  readonly onProblem: (message: string) => void;
}

export function App({ app, problem, onProblem }: AppProps): VNode {
  const source = useMemo(() => localSource(app), [app]);
  const [isSettingUp, setSettingUp] = useState(false);
  const [, setChanges] = useState(0);
  const changed = (): void => setChanges((count) => count + 1);
  const invitation = useInvitation(app, onProblem);
  const hasProfile = app.settings.profile !== '';

  const notices = (agenda: Agenda): VNode => (
    <>
      {problem && (
        <Notice tone="bad">
          <span>{problem}</span>
          <button type="button" onClick={() => onProblem('')}>
            Dismiss
          </button>
        </Notice>
      )}
      {invitation}
      {app.wasCleared && app.node.network.deviceList.list().length === 0 && (
        <Notice tone="warn">
          The browser has cleared this app's storage, and with it what was packed. Pair again.
        </Notice>
      )}
      <QuotaNotice agenda={agenda} />
    </>
  );
  return (
    <>
      <Today
        source={source}
        advice={<p>Under Setup, import a newer calendar or take the profile again.</p>}
        notices={notices}
        viewers={{
          page: ({ need }, onClose) => <PageViewer url={pageUrlOf(need)} onClose={onClose} />,
          file: ({ need }, onClose) => (
            <FileViewer files={app.node.agent.files} path={need} onClose={onClose} />
          ),
        }}
        welcome={
          !hasProfile && (
            <Card title="Set up this device">
              <Setup app={app} onChange={changed} />
            </Card>
          )
        }
      >
        {hasProfile && (
          <button type="button" onClick={() => setSettingUp(true)}>
            Setup
          </button>
        )}
      </Today>
      {isSettingUp && (
        <Dialog title="Setup" onClose={() => setSettingUp(false)}>
          <Setup app={app} onChange={changed} />
        </Dialog>
      )}
    </>
  );
}

function QuotaNotice({ agenda }: { readonly agenda: Agenda }): VNode | null {
  const [storage, setStorage] = useState<StorageState>();
  useEffect(() => void storageState().then(setStorage), [agenda]);
  const lacking = agenda.items.flatMap(({ needs }) =>
    needs.filter(({ state }) => state === 'missing' || state === 'too-large'),
  );
  const sizes = new Map(lacking.map(({ need, sizeBytes }) => [need, sizeBytes ?? 0]));
  const warning =
    storage &&
    quotaWarning(
      storage,
      [...sizes.values()].reduce((sum, size) => sum + size, 0),
    );
  return warning ? <Notice tone="warn">{warning}</Notice> : null;
}

/** Pairs by the invite in the link's fragment, and gives what to show meanwhile. */
function useInvitation(app: AppNode, onProblem: (message: string) => void): VNode | null {
  const [invite, setInvite] = useState('');
  const [isPairing, setPairing] = useState(false);
  const pair = async (text: string): Promise<void> => {
    setInvite('');
    setPairing(true);
    await app.pair(text).catch((error: unknown) => onProblem(messageOf(error)));
    setPairing(false);
  };
  useEffect(() => {
    const read = (): void => {
      const found = new URLSearchParams(location.hash.slice(1)).get('pair');
      if (!found) return;
      // The secret must not stay in the address bar or the history.
      history.replaceState(null, '', location.pathname);
      // Any site can link here, and a paired device may read what this one holds. So an app in use asks first.
      if (app.node.network.deviceList.list().length === 0 && app.settings.profile === '') void pair(found);
      else setInvite(found);
    };
    read();
    addEventListener('hashchange', read);
    return () => removeEventListener('hashchange', read);
  }, [app]);

  if (isPairing) return <Notice>Pairing…</Notice>;
  if (!invite) return null;
  return (
    <Notice tone="warn">
      <span>
        This link pairs another device, which may then read what is packed here. Go on only if it is yours.
      </span>
      <button type="button" class="primary" onClick={() => pair(invite)}>
        Pair it
      </button>
      <button type="button" onClick={() => setInvite('')}>
        Cancel
      </button>
    </Notice>
  );
}
