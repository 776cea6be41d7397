import type { Server } from 'node:http';
import { createRequire } from 'node:module';
import { webSockets } from '@libp2p/websockets';
import { packagePath } from '../paths.js';

/** libp2p's WebSockets. A listener also serves the phone app, so that one forwarded address is all that a phone needs. */
export const nodeWebSockets: ReturnType<typeof webSockets> = (components) => {
  const transport = webSockets()(components);
  const dial = transport.dial.bind(transport);
  transport.dial = (address, options) => {
    // libp2p dials with the global `WebSocket`, which Node 20 lacks.
    globalThis.WebSocket ??= standInWebSocket();
    return dial(address, options);
  };
  const createListener = transport.createListener.bind(transport);
  transport.createListener = (options) => {
    const listener = createListener(options);
    const listen = listener.listen.bind(listener);
    listener.listen = async (address) => {
      const serveApp = await appFileServer();
      await listen(address);
      // libp2p has no option for requests that are not upgrades, and would refuse them.
      (listener as { http?: Server }).http?.removeAllListeners('request').on('request', serveApp);
    };
    return listener;
  };
  return transport;
};

/** Serves the app's own files, which are the same on every node, and nothing else. */
async function appFileServer() {
  const [{ Hono }, { getRequestListener }, { serveStatic }] = await Promise.all([
    import('hono'),
    import('@hono/node-server'),
    import('@hono/node-server/serve-static'),
  ]);
  const app = new Hono().get(
    '*',
    (context, next) => {
      // The rest of the app's policy is in its page, which cannot state this part.
      context.header('content-security-policy', "frame-ancestors 'none'");
      return next();
    },
    serveStatic({ root: packagePath('dist/ui/app') }),
  );
  return getRequestListener(app.fetch, { overrideGlobalObjects: false });
}

function standInWebSocket(): typeof WebSocket {
  const Base = createRequire(import.meta.url)('ws') as new (...parameters: unknown[]) => WebSocket;
  return class extends Base {
    constructor(url: string | URL, protocols?: string | string[]) {
      // By default a message that comes with the handshake is raised before libp2p listens, and is lost.
      super(url, protocols, { allowSynchronousEvents: false });
    }
  } as typeof WebSocket;
}
