// The page as a phone runs it, with the agent inside.
import { render, type VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../model/errors.js';
import { Notice, TopBar } from '../common/components.js';
import { useLoaded } from '../common/use-loaded.js';
import { followPairingLinks } from '../devices/link.js';
import { Shell } from '../shell/shell.js';
import { PairingNotice } from './pairing-notice.js';
import { installWorker } from './relay.js';
import { startPhone } from './start-phone.js';

/** Starts the agent, and stands in for the screens while this tab has none. */
function App(): VNode {
  const [starts, setStarts] = useState(0);
  const [isElsewhere, setElsewhere] = useState(false);
  const [notice, setNotice] = useState('');
  const restart = (): void => {
    setElsewhere(false);
    setStarts((count) => count + 1);
  };
  const { value: phone, problem } = useLoaded(async () => {
    if (!navigator.serviceWorker)
      throw new Error('it needs https or localhost, and a browser window that is not private');
    installWorker().catch((error: unknown) =>
      setNotice(`The app will not open offline: ${messageOf(error)}.`),
    );
    return startPhone({ onTakenOver: () => setElsewhere(true), onCleared: restart, onProblem: setNotice });
  }, [starts]);

  if (phone && !isElsewhere) {
    return (
      <Shell>
        {notice && (
          <Notice tone="bad">
            <span>{notice}</span>{' '}
            <button type="button" onClick={() => setNotice('')}>
              Dismiss
            </button>
          </Notice>
        )}
        <PairingNotice wasCleared={phone.wasCleared} />
      </Shell>
    );
  }
  return (
    <>
      <TopBar title="" />
      <main class="page screen">
        {problem && <Notice tone="bad">Daypack cannot start: {problem}</Notice>}
        {isElsewhere && <Notice>Daypack is open in another tab.</Notice>}
        {problem || isElsewhere ? (
          <button type="button" class="primary" onClick={restart}>
            {problem ? 'Try again' : 'Use it here'}
          </button>
        ) : (
          <p class="muted">Starting…</p>
        )}
      </main>
    </>
  );
}

followPairingLinks();
render(<App />, document.getElementById('app') as HTMLElement);
