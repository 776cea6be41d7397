import { render } from 'preact';
import { httpSource } from './http-source.js';
import { Today } from './today.js';

// A token in the link is in a cookie by now.
history.replaceState(null, '', location.pathname);
const advice = (
  <>
    <p>Say what you will do and what it needs, and run the agent with that profile:</p>
    <pre>{'daypack profile edit me.ttl\ndaypack agent --profile me.ttl'}</pre>
  </>
);
render(
  <Today source={httpSource} advice={advice}>
    <a href="/live/">Live view</a>
  </Today>,
  document.getElementById('app') as HTMLElement,
);
