export { startNetwork } from '../peers/libp2p/network.js';
