import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PackedNeed, PackProgress } from '../../agent/pack/types.js';
import { listOf } from '../../agent/pack/verdict.js';
import { formatBytes } from '../../formats/units.js';
import { messageOf } from '../../model/errors.js';
import { queryLabel } from '../../server/live/wording.js';
import type { Agenda } from '../../server/today/agenda.js';
import { DAY_MS } from '../../util/clock.js';
import { Notice } from '../common/components.js';
import { Icon } from '../common/icon.js';
import { needLabel } from './activity-card.js';
import type { TodaySource } from './source.js';
import { durationText } from './times.js';

const SPANS_MS = [DAY_MS, 2 * DAY_MS, 3 * DAY_MS, 7 * DAY_MS];

interface VerdictProps {
  readonly agenda: Agenda;
  /** False once the agent has stopped answering, when the agenda may no longer hold. */
  readonly isKnown: boolean;
  readonly source: TodaySource;
  readonly forMs: number | undefined;
  readonly onSpan: (forMs: number) => void;
  readonly onPacked: () => void;
}

export function Verdict({ agenda, isKnown, source, forMs, onSpan, onPacked }: VerdictProps): VNode {
  const [horizonMs] = useState(agenda.until - agenda.from);
  const [packing, setPacking] = useState<AbortController>();
  const [progress, setProgress] = useState<PackProgress>();
  const [problem, setProblem] = useState('');
  const spanMs = forMs ?? horizonMs;

  const pack = async (): Promise<void> => {
    const stop = new AbortController();
    setPacking(stop);
    setProblem('');
    try {
      await source.pack(spanMs, setProgress, stop.signal);
    } catch (error) {
      if (!stop.signal.aborted) setProblem(messageOf(error));
    }
    setPacking(undefined);
    setProgress(undefined);
    onPacked();
  };

  const needs = agenda.items.flatMap((item) => item.needs);
  const tone = !isKnown ? 'plain' : !agenda.ready ? 'warn' : needs.length > 0 ? 'good' : 'plain';
  const headlines = {
    good: 'You are ready',
    warn: 'Not ready yet',
    plain: isKnown ? 'Nothing to pack' : 'Not known',
  };
  return (
    <section class="verdict" data-tone={tone} aria-label="Verdict">
      <Icon name={tone === 'good' ? 'check' : tone === 'warn' ? 'alert' : 'dash'} />
      <div role="status">
        <h2>{headlines[tone]}</h2>
        <p>{isKnown ? summaryOf(needs, spanMs) : 'Below is the last that the agent reported.'}</p>
      </div>
      <div class="row">
        <button
          type="button"
          class={tone === 'warn' && !packing ? 'primary' : ''}
          onClick={() => (packing ? packing.abort() : pack())}
        >
          {packing ? 'Stop packing' : 'Pack now'}
        </button>
        <select
          aria-label="How far ahead"
          onChange={({ currentTarget }) => onSpan(Number(currentTarget.value))}
        >
          {[...new Set([horizonMs, ...SPANS_MS])]
            .sort((a, b) => a - b)
            .map((choice) => (
              <option key={choice} value={choice} selected={choice === spanMs}>
                Next {durationText(choice)}
              </option>
            ))}
        </select>
      </div>
      {packing && <Progress progress={progress} />}
      {problem && <Notice tone="bad">{problem}</Notice>}
    </section>
  );
}

/** Causes and fixes stand with each need. */
function summaryOf(needs: readonly PackedNeed[], spanMs: number): string {
  const span = `the next ${durationText(spanMs)}`;
  const lacking = needs.filter(({ state }) => state !== 'ready');
  if (needs.length === 0) return `No activity in ${span} needs anything.`;
  if (lacking.length === 0) return `All that ${span} will need is here, and opens with no signal.`;
  return `Not packed for ${span}: ${listOf([...new Set(lacking.map(needLabel))])}.`;
}

function Progress({ progress }: { readonly progress: PackProgress | undefined }): VNode {
  if (!progress) return <progress aria-label="Packing" />;
  const { need, index, count, doneBytes, sizeBytes } = progress;
  return (
    <div>
      <progress
        aria-label="Packing"
        max={count}
        value={index - 1 + (sizeBytes ? doneBytes / sizeBytes : 0)}
      />
      <p class="muted">
        {index} of {count}: {queryLabel(need)}
        {sizeBytes ? `, ${formatBytes(doneBytes)} of ${formatBytes(sizeBytes)}` : ''}
      </p>
    </div>
  );
}
