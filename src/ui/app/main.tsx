import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../model/errors.js';
import { Notice, TopBar } from '../common/components.js';
import { useLoaded } from '../common/use-loaded.js';
import { App } from './app.js';
import { AppNode } from './app-node.js';
import { installWorker } from './relay.js';

/** Starts the agent, and stands in for the app while this tab has none. */
function Starter(): VNode {
  const [starts, setStarts] = useState(0);
  const [isElsewhere, setElsewhere] = useState(false);
  const [notice, setNotice] = useState('');
  const { value: app, problem } = useLoaded(async () => {
    if (!navigator.serviceWorker)
      throw new Error('it needs https or localhost, and a browser window that is not private');
    return AppNode.start({ onTakenOver: () => setElsewhere(true), onCleared: restart, onProblem: setNotice });
  }, [starts]);
  useEffect(() => {
    if (!navigator.serviceWorker) return;
    installWorker().catch((error: unknown) =>
      setNotice(`The app will not open offline: ${messageOf(error)}.`),
    );
  }, [starts]);
  const restart = (): void => {
    setElsewhere(false);
    setStarts((count) => count + 1);
  };

  if (app && !isElsewhere) return <App app={app} problem={notice} onProblem={setNotice} />;
  return (
    <div class="today">
      <TopBar title="Today" />
      <main class="page">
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
    </div>
  );
}

render(<Starter />, document.getElementById('app') as HTMLElement);
