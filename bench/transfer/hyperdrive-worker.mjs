// One end of a Hyperdrive, replicated over a plain loopback socket with its own encryption.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import Corestore from 'corestore';
import Hyperdrive from 'hyperdrive';
import Localdrive from 'localdrive';
import { serveCalls } from './support.mjs';

let drive;

function replicate(store, socket, isInitiator) {
  const stream = store.replicate(isInitiator);
  for (const end of [socket.setNoDelay(), stream]) end.on('error', () => {});
  stream.pipe(socket).pipe(stream);
}

serveCalls({
  ready() {},
  async seed(data, source) {
    const store = new Corestore(data);
    drive = new Hyperdrive(store);
    await new Localdrive(source).mirror(drive).done();
    const server = createServer((socket) => replicate(store, socket, false));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return { key: drive.key.toString('hex'), port: server.address().port };
  },
  async join(data, { key, port }) {
    const store = new Corestore(data);
    drive = new Hyperdrive(store, Buffer.from(key, 'hex'));
    await drive.ready();
    replicate(store, connect(port, '127.0.0.1'), true);
    while (drive.core.length === 0)
      await drive.core.update({ wait: true }).then(() => new Promise(setImmediate));
  },
  /** Both cores as whole ranges, which is Hyperdrive's fastest way: `drive.download` walks the files one by one. */
  async download() {
    const { core } = await drive.getBlobs();
    while (core.length === 0) await core.update({ wait: true }).then(() => new Promise(setImmediate));
    await Promise.all([drive.core, core].map((each) => each.download({ start: 0, end: each.length }).done()));
  },
  async save(target) {
    await drive.mirror(new Localdrive(target)).done();
  },
});
