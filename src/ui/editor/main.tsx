import { render } from 'preact';
import { Editor } from './editor.js';

render(
  <Editor base={location.pathname.replace(/\/$/, '')} query={location.search.slice(1)} wholePage />,
  document.getElementById('app') as HTMLElement,
);
