import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Snapshot } from '../../server/live/snapshot.js';
import { Notice, TopBar } from '../common/components.js';
import { request } from '../common/request.js';
import { Controls } from './controls.js';
import { Days } from './days.js';
import { Feed } from './feed.js';
import { Graph } from './graph.js';
import { PeerPanel } from './peer/peer-panel.js';
import { Scores } from './scores.js';
import { type LiveView, viewOf } from './view.js';
import './live.css';
import './graph.css';
import './days.css';
import './peer/peer.css';

const ABOUT_NODE =
  'This page shows the node at work: which peers it can reach, how many queries its cache answered (hits), and ' +
  'what it keeps and will fetch next, and why.';
const ABOUT_SWARM =
  'This page shows real peers playing a day at speed: who can reach whom, how many queries their caches answered ' +
  '(hits) beside other policies, and what the chosen agent keeps and will fetch next, and why.';

function App(): VNode {
  const [chosen, setChosen] = useState(() => location.hash.slice(1));
  const [snapshot, setSnapshot] = useState<Snapshot>();
  const [lost, setLost] = useState(false);
  const [problem, setProblem] = useState('');
  useEffect(() => {
    const events = new EventSource(`/live/events${chosen && `?agent=${encodeURIComponent(chosen)}`}`);
    events.addEventListener('snapshot', ({ data }) => {
      const next = JSON.parse(data) as Snapshot;
      // The peer has left, or the link is from an earlier run.
      if (chosen && !next.peers.some(({ id }) => id === chosen)) setChosen('');
      setSnapshot(next);
      setLost(false);
    });
    events.addEventListener('problem', ({ data }) => setProblem(JSON.parse(data) as string));
    events.addEventListener('error', () => setLost(true));
    history.replaceState(null, '', location.pathname + (chosen && `#${chosen}`));
    return () => events.close();
  }, [chosen]);

  const post: LiveView['post'] = (path, body) =>
    void request('POST', path, body).then(
      () => setProblem(''),
      (error: Error) => setProblem(error.message),
    );
  const view = snapshot && viewOf(snapshot, chosen, { choose: setChosen, post });
  return (
    <>
      <TopBar title={snapshot?.title ?? 'live view'}>
        {view && <Controls view={view} />}
        {view?.playback === null && <a href="/">Today</a>}
      </TopBar>
      <main class="page live">
        {lost && (
          <Notice tone="warn">
            Daypack has stopped or is out of reach. This is the last that it showed.
          </Notice>
        )}
        {problem && <Notice tone="bad">{problem}</Notice>}
        {view ? (
          <>
            <p class="muted">{view.playback ? ABOUT_SWARM : ABOUT_NODE}</p>
            <Graph view={view} />
            <Scores view={view} />
            <Feed view={view} />
            <Days view={view} />
            <PeerPanel view={view} />
          </>
        ) : (
          <p class="muted">Connecting…</p>
        )}
      </main>
    </>
  );
}

render(<App />, document.getElementById('app') as HTMLElement);
