import { render } from 'preact';
import { httpSource } from './http-source.js';
import { Today } from './today.js';

// A token in the link is in a cookie by now.
history.replaceState(null, '', location.pathname);
render(
  <Today source={httpSource}>
    <a href="/live/">Live view</a>
  </Today>,
  document.getElementById('app') as HTMLElement,
);
