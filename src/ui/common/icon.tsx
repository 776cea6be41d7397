import type { VNode } from 'preact';

const PATHS = {
  check: 'M6 12.5l4 4 8-9',
  alert: 'M12 6v7.5M12 18v.1',
  dash: 'M7 12h10',
  file: 'M6 3h8l5 5v13H6zM14 3v5h5',
  page: 'M12 3a9 9 0 1 0 .1 0zM3 12h18M12 3c-5 5-5 13 0 18c5-5 5-13 0-18',
  folder: 'M3 5h6l2 3h10v11H3z',
  table: 'M4 5h16v14H4zM4 10h16M10 5v14',
  sun: 'M12 8a4 4 0 1 0 .1 0zM12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.5 1.5M17.5 17.5L19 19M5 19l1.5-1.5M17.5 6.5L19 5',
  week: 'M4 6h16v14H4zM4 11h16M8 3v5M16 3v5',
  pulse: 'M3 12h4l3-7 4 14 3-7h4',
  sliders: 'M4 7h9M17 7h3M4 17h3M11 17h9M15 5a2 2 0 1 0 .1 0zM9 15a2 2 0 1 0 .1 0z',
  place: 'M12 21c-4-5-6-8-6-11a6 6 0 0 1 12 0c0 3-2 6-6 11zM12 10v.1',
};

export type IconName = keyof typeof PATHS;

/** Only ever beside words that say the same. */
export function Icon({ name }: { readonly name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
