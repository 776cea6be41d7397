import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Notice, TopBar } from '../common/components.js';
import { Icon } from '../common/icon.js';
import { linkTo, useRoute } from '../common/route.js';
import { useLoaded } from '../common/use-loaded.js';
import { APP_SCREENS, SCREENS, type ScreenEntry } from './screens.js';
import './shell.css';

interface ShellProps {
  readonly screens?: readonly string[];
  /** Notices that stand above every screen. */
  readonly children?: ComponentChildren;
}

/** The one page: its tabs, and the screen that the address names. */
export function Shell({ screens = APP_SCREENS, children }: ShellProps): VNode {
  const route = useRoute();
  const name = screens.includes(route.screen) ? route.screen : (screens[0] as string);
  const { title, load } = SCREENS[name] as ScreenEntry;
  const { value: loaded, problem } = useLoaded(load, [name]);
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    document.title = `${title} · Daypack`;
    scrollTo(0, 0);
    // A link inside the last screen has gone with it, and the keyboard would be left nowhere.
    if (document.activeElement === document.body && route.screen)
      main.current?.focus({ preventScroll: true });
  }, [name, route.path]);
  const hasTabs = screens.includes('today');
  return (
    <>
      <TopBar title={hasTabs ? '' : title}>
        {hasTabs && (
          <nav class="tabs" aria-label="Screens">
            {screens.map((each) => {
              const entry = SCREENS[each] as ScreenEntry;
              return (
                <a key={each} href={linkTo(each)} aria-current={each === name ? 'page' : undefined}>
                  <Icon name={entry.icon} />
                  {entry.title}
                </a>
              );
            })}
          </nav>
        )}
      </TopBar>
      <main class="page screen" data-screen={name} tabIndex={-1} ref={main}>
        {children}
        {problem && <Notice tone="bad">This screen did not load. Reload the page. ({problem})</Notice>}
        {loaded && <loaded.Screen />}
      </main>
    </>
  );
}
