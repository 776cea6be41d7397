// The page as a node serves it.
import { render } from 'preact';
import { followPairingLinks } from '../devices/link.js';
import { Shell } from './shell.js';

// A token in the link is in a cookie by now.
const address = new URL(location.href);
address.searchParams.delete('token');
history.replaceState(null, '', address);
followPairingLinks();

const holder = document.getElementById('app') as HTMLElement;
const { screens } = holder.dataset;
render(<Shell screens={screens ? screens.split(' ') : undefined} />, holder);
