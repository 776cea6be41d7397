import { createAgent } from 'daypack';

const quads = [['http://example.org/gate', 'http://example.org/code', '"4711"']];
const home = await createAgent({ provide: { quads } });
const laptop = await createAgent({ peers: home.addresses });
await laptop.prefetch({ subject: 'ex:gate' });
await home.stop();
const { source, quads: found } = await laptop.query({ subject: 'ex:gate' });
console.log(source, found[0][2]);
await laptop.stop();
