import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Snapshot } from '../../api/live/snapshot.js';
import { Notice } from '../common/components.js';
import { followEvents, request } from '../common/request.js';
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

const RETRY_MS = 2000;
const ABOUT_NODE =
  'This page shows the node at work: which peers it can reach, how many requests its cache answered (hits), and ' +
  'what it keeps and will fetch next, and why.';
const ABOUT_SWARM =
  'This page shows real peers playing a day at speed: who can reach whom, how many queries their caches answered ' +
  '(hits) beside other policies, and what the chosen agent keeps and will fetch next, and why.';

export function Screen(): VNode {
  const [chosen, setChosen] = useState('');
  const [snapshot, setSnapshot] = useState<Snapshot>();
  const [lost, setLost] = useState(false);
  const [problem, setProblem] = useState('');
  useEffect(() => {
    const closed = new AbortController();
    const heard = (name: string, data: unknown): void => {
      if (name === 'problem') {
        setProblem(data as string);
        return;
      }
      const next = data as Snapshot;
      // The chosen peer may have left.
      if (chosen && !next.peers.some(({ id }) => id === chosen)) setChosen('');
      setSnapshot(next);
      setLost(false);
    };
    const follow = (): void => {
      if (closed.signal.aborted) return;
      const path = `/live/events${chosen && `?agent=${encodeURIComponent(chosen)}`}`;
      followEvents(path, heard, closed.signal).catch(() => {
        if (!closed.signal.aborted) setLost(true);
        setTimeout(follow, RETRY_MS);
      });
    };
    follow();
    return () => closed.abort();
  }, [chosen]);

  const post: LiveView['post'] = (path, body) =>
    void request('POST', path, body).then(
      () => setProblem(''),
      (error: Error) => setProblem(error.message),
    );
  const view = snapshot && viewOf(snapshot, chosen, { choose: setChosen, post });
  return (
    <div class="live">
      {view?.playback && (
        <header class="row controls">
          <h2>{view.title}</h2>
          <Controls view={view} playback={view.playback} />
        </header>
      )}
      {lost && (
        <Notice tone="warn">Daypack has stopped or is out of reach. This is the last that it showed.</Notice>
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
    </div>
  );
}
