import type { VNode } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { Card } from '../common/components.js';
import type { WeekSession } from './session.js';

/** As `--line-height` in the style sheet. */
const LINE_PIXELS = 20;

/** The profile's Turtle, with its mistakes and the selected slot's line marked. */
export function SourceCard({ session }: { readonly session: WeekSession }): VNode {
  const markedLine = session.selected?.line;
  const { text, problems } = session.state;
  const area = useRef<HTMLTextAreaElement>(null);
  const gutter = useRef<HTMLDivElement>(null);
  const shown = useMemo(() => text.replace(/\r\n?/g, '\n'), [text]);
  const count = useMemo(() => shown.split('\n').length, [shown]);
  const numbers = useMemo(() => Array.from({ length: count }, (_, index) => index + 1).join('\n'), [count]);

  const scrollTo = (line: number): void => area.current?.scrollTo(0, (line - 4) * LINE_PIXELS);
  const goTo = (line: number): void => {
    const start = shown.split('\n', line - 1).reduce((sum, each) => sum + each.length + 1, 0);
    area.current?.focus();
    area.current?.setSelectionRange(start, start);
    area.current?.closest('.card')?.scrollIntoView({ block: 'nearest' });
    scrollTo(line);
  };
  useEffect(() => {
    if (markedLine && document.activeElement !== area.current) scrollTo(markedLine);
  }, [markedLine]);

  const marks = problems.length > 0 ? problems.map(({ line }) => line) : markedLine ? [markedLine] : [];
  return (
    <Card title="Source" class="source-card">
      <div class="source" style={{ '--digits': String(count).length }}>
        <div class="gutter" ref={gutter} aria-hidden="true">
          <pre>{numbers}</pre>
          {[...new Set(marks)].map((line) => (
            <mark
              key={line}
              data-tone={problems.length > 0 ? 'bad' : 'plain'}
              style={{ top: `${(line - 1) * LINE_PIXELS}px` }}
            />
          ))}
        </div>
        <textarea
          ref={area}
          aria-label="Turtle source"
          aria-invalid={problems.length > 0}
          spellcheck={false}
          autocapitalize="off"
          wrap="off"
          value={shown}
          onInput={({ currentTarget }) => session.setSource(currentTarget.value)}
          onScroll={({ currentTarget }) =>
            gutter.current?.style.setProperty('translate', `0 ${-currentTarget.scrollTop}px`)
          }
        />
      </div>
      <div class="problems" role="alert">
        {problems.map(({ line, message }) => (
          <button type="button" class="problem" key={`${line} ${message}`} onClick={() => goTo(line)}>
            <strong>Line {line}</strong> {message}
          </button>
        ))}
      </div>
    </Card>
  );
}
