import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PackProgress, PackReport } from '../../agent/pack-report.js';
import { queryLabel } from '../../api/live/wording.js';
import type { Agenda } from '../../api/today/agenda.js';
import { formatBytes } from '../../formats/units.js';
import { messageOf } from '../../model/errors.js';
import { DAY_MS, SECOND_MS } from '../../util/clock.js';
import { counted, listOf } from '../../util/text.js';
import { Notice, type Tone } from '../common/components.js';
import { Fixes } from '../common/fixes.js';
import { Icon } from '../common/icon.js';
import { platform } from '../common/platform.js';
import { requestWithProgress } from '../common/request.js';
import { agoText, durationText } from '../common/times.js';
import { needLabel } from './rows.js';

const SPANS_MS = [DAY_MS, 2 * DAY_MS, 3 * DAY_MS, 7 * DAY_MS];

interface Words {
  readonly tone: Tone;
  readonly title: string;
  readonly summary: string;
}

const UNKNOWN: Words = {
  tone: 'plain',
  title: 'Not known',
  summary: 'Below is the last that the agent reported.',
};

interface VerdictProps {
  readonly agenda: Agenda;
  /** False once the agent has stopped answering, when the agenda may no longer hold. */
  readonly isKnown: boolean;
  readonly forMs: number | undefined;
  readonly onSpan: (forMs: number) => void;
  readonly onChange: () => void;
}

export function Verdict({ agenda, isKnown, forMs, onSpan, onChange }: VerdictProps): VNode {
  const [horizonMs] = useState(agenda.until - agenda.from);
  const [packing, setPacking] = useState<AbortController>();
  const [progress, setProgress] = useState<PackProgress>();
  const [problem, setProblem] = useState('');
  const spanMs = forMs ?? horizonMs;

  const pack = async (): Promise<void> => {
    const stop = new AbortController();
    const route = `/v1/pack?for=${Math.round(spanMs / SECOND_MS)}s`;
    const packOnce = (): Promise<PackReport> => requestWithProgress(route, setProgress, stop.signal);
    setPacking(stop);
    setProblem('');
    try {
      await (platform.keepPacking?.(packOnce) ?? packOnce());
    } catch (error) {
      if (!stop.signal.aborted) setProblem(messageOf(error));
    }
    setPacking(undefined);
    setProgress(undefined);
    onChange();
  };

  const { tone, title, summary } = isKnown ? wordsFor(agenda, spanMs) : UNKNOWN;
  const checks = agenda.sources.map(({ name, checkedAt }) => `${name} ${agoText(agenda.from - checkedAt)}`);
  return (
    <section class="verdict" data-tone={tone} aria-label="Verdict">
      <Icon name={tone === 'good' ? 'check' : tone === 'warn' ? 'alert' : 'dash'} />
      <div role="status">
        <h2>{title}</h2>
        <p>{summary}</p>
      </div>
      {agenda.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          Warning: {warning}.
        </Notice>
      ))}
      {isKnown && <Fixes texts={[summary, ...agenda.warnings]} onDone={onChange} />}
      {checks.length > 0 && <p class="muted">Last checked: {checks.join(', ')}.</p>}
      <div class="row">
        <button
          type="button"
          class={isKnown && !agenda.ready && !packing ? 'primary' : ''}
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

function wordsFor({ ready, headline, warnings, items, kept }: Agenda, spanMs: number): Words {
  const span = `the next ${durationText(spanMs)}`;
  const rows = [...items.flatMap(({ needs, chosen }) => [...needs, ...chosen]), ...kept];
  if (!ready) {
    const lacking = [...new Set(rows.filter(({ state }) => state !== 'ready').map(needLabel))];
    // A need or a pin has its cause and fix beside it. Those of a chosen file are only in the headline.
    const lacksChosen = items.some(({ match }) => match && match.heldCount < match.fileCount);
    const summary =
      lacksChosen || lacking.length === 0 ? headline : `Not packed for ${span}: ${listOf(lacking)}.`;
    return { tone: 'warn', title: 'Not ready yet', summary };
  }
  const unmatchedCount = items.filter(({ isUnmatched }) => isUnmatched).length;
  const words: Words =
    rows.length === 0
      ? {
          tone: 'plain',
          title: 'Nothing to pack',
          summary: `No event in ${span} names or points at anything.`,
        }
      : {
          tone: 'good',
          title: 'You are ready',
          summary:
            unmatchedCount > 0
              ? `What is packed for ${span} opens with no signal. Nothing is packed for ${counted(unmatchedCount, 'event')}.`
              : `All that ${span} will need is here, and opens with no signal.`,
        };
  if (warnings.length === 0) return words;
  return { ...words, tone: 'warn', title: `${words.title}, with ${counted(warnings.length, 'warning')}` };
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
