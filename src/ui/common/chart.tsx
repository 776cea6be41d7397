import { type PlotOptions, plot } from '@observablehq/plot';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

interface ChartProps {
  /** What it shows, for screen readers. */
  readonly label: string;
  readonly options: (width: number) => PlotOptions;
  /** It is drawn again when one of these, or its width, changes. */
  readonly inputs: readonly unknown[];
}

/** An Observable Plot that fills the width it is given. */
export function Chart({ label, options, inputs }: ChartProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const element = holder.current as HTMLDivElement;
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    if (width === 0) return;
    const style = { fontFamily: 'inherit', fontSize: '12px', overflow: 'visible' };
    holder.current?.replaceChildren(plot({ width, style, ...options(width) }));
  }, [width, ...inputs]);
  return <div class="chart" role="img" aria-label={label} ref={holder} />;
}
