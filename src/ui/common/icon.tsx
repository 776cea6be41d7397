import type { VNode } from 'preact';

const PATHS = {
  check: 'M6 12.5l4 4 8-9',
  alert: 'M12 6v7.5M12 18v.1',
  dash: 'M7 12h10',
  file: 'M6 3h8l5 5v13H6zM14 3v5h5',
  page: 'M12 3a9 9 0 1 0 .1 0zM3 12h18M12 3c-5 5-5 13 0 18c5-5 5-13 0-18',
  folder: 'M3 5h6l2 3h10v11H3z',
  table: 'M4 5h16v14H4zM4 10h16M10 5v14',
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
