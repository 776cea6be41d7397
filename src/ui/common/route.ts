import { useEffect, useState } from 'preact/hooks';
import { encodePath } from '../../files/http/file-headers.js';

/** Where in the page the owner is. It lies in the address's fragment, so the system's Back works on any host. */
export interface Route {
  readonly screen: string;
  /** What follows the screen's name, decoded. */
  readonly path: string;
}

export function linkTo(screen: string, path = ''): string {
  return `#/${screen}${path && `/${encodePath(path)}`}`;
}

function currentRoute(): Route {
  const [, screen = '', path = ''] = /^#\/([^/]*)\/?(.*)$/.exec(location.hash) ?? [];
  try {
    return { screen, path: decodeURIComponent(path) };
  } catch {
    return { screen, path };
  }
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const changed = (): void => setRoute(currentRoute());
    changed();
    addEventListener('hashchange', changed);
    return () => removeEventListener('hashchange', changed);
  }, []);
  return route;
}
